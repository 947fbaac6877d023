FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json tsconfig.json ./
RUN npm ci --ignore-scripts
COPY src ./src
COPY scripts/bundle.js ./scripts/
RUN npm run build
RUN npm ci --omit=dev --ignore-scripts

FROM node:24-slim
WORKDIR /app
ENV NODE_ENV=production
COPY LICENSE ./
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules ./node_modules
COPY --from=build /app/dist ./dist
# Numeric, so that the kubelet can verify runAsNonRoot.
USER 65532:65532
EXPOSE 9443 8081
ENTRYPOINT ["node", "/app/dist/bin/svidgate.js"]
CMD ["serve"]

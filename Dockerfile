# The bundle is plain JavaScript, so one build serves every platform.
FROM --platform=$BUILDPLATFORM docker.io/library/node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json tsconfig.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY src ./src
COPY scripts/bundle.js ./scripts/
RUN node scripts/bundle.js

FROM docker.io/library/node:24-slim
ARG SOURCE
ARG REVISION
LABEL org.opencontainers.image.title="svidgate" \
      org.opencontainers.image.description="A Kubernetes admission webhook that refuses colliding SPIFFE identities before they are stored" \
      org.opencontainers.image.version="0.2.0" \
      org.opencontainers.image.licenses="Apache-2.0" \
      org.opencontainers.image.source="$SOURCE" \
      org.opencontainers.image.revision="$REVISION"
WORKDIR /app
ENV NODE_ENV=production
COPY LICENSE package.json ./
COPY --from=build /app/dist/bin ./dist/bin
# Numeric, so that the kubelet can verify runAsNonRoot.
USER 65532:65532
EXPOSE 9443 8081
ENTRYPOINT ["node", "/app/dist/bin/svidgate.js"]
CMD ["serve"]

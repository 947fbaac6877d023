// The least that a Fastify webhook can do. Usage: always-allow.js CERT KEY PORT
import { readFileSync } from 'node:fs';
import { fastify } from 'fastify';

const [cert, key, port] = process.argv.slice(2);
const app = fastify({
  https: { cert: readFileSync(cert), key: readFileSync(key) },
  keepAliveTimeout: 120_000,
});
for (const path of ['/validate', '/mutate']) {
  app.post(path, ({ body: { apiVersion, kind, request } }) => ({
    apiVersion,
    kind,
    response: { uid: request.uid, allowed: true },
  }));
}
await app.listen({ host: '127.0.0.1', port: Number(port) });
console.log('listening');

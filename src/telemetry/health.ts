import { fastify, type FastifyInstance } from 'fastify';
import type { Metrics } from './metrics.js';

/** Probes and metrics, over plain HTTP. `unready` gives the reason for not being ready, if there is one. */
export function createHealthServer(metrics: Metrics, unready: () => string | undefined): FastifyInstance {
  const app = fastify({ forceCloseConnections: true });
  app.get('/livez', () => 'ok\n');
  app.get('/readyz', (_request, reply) => {
    const reason = unready();
    return reply.code(reason ? 503 : 200).send(`${reason ?? 'ok'}\n`);
  });
  app.get('/metrics', async (_request, reply) => {
    const { registry } = metrics;
    return reply.type(registry.contentType).send(await registry.metrics());
  });
  return app;
}

import type { Server } from 'node:https';
import type { SecureContextOptions, TLSSocket } from 'node:tls';
import {
  fastify,
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
} from 'fastify';
import type { Audit } from './audit.js';
import { isCaller } from './callers.js';
import { toResponse } from './decision.js';
import { mutate, type Defaults } from './mutate.js';
import { readReview, toReview, type AdmissionRequest, type AdmissionResponse } from './review.js';
import { validate, type ValidateOptions } from './validate.js';

export interface WebhookOptions {
  /** With a `ca`, callers need a certificate from it. */
  tls: SecureContextOptions;
  clientId: string | undefined;
  validation: ValidateOptions;
  defaults: Defaults;
  audit: Audit;
  isDraining: () => boolean;
}

/** A review carries the object twice, and the API server accepts 3 MiB for each. */
const BODY_LIMIT = 8 * 1024 * 1024;
/** Longer than the API server's 90 s, so that it is never us who close a connection it is about to use. */
const KEEP_ALIVE_MS = 120_000;

export function createWebhook(options: WebhookOptions): FastifyInstance<Server> {
  const { tls, clientId, validation, defaults, audit, isDraining } = options;
  const app = fastify({
    https: { ...tls, requestCert: tls.ca !== undefined, rejectUnauthorized: true },
    bodyLimit: BODY_LIMIT,
    keepAliveTimeout: KEEP_ALIVE_MS,
    requestTimeout: 30_000,
    return503OnClosing: false,
    // These are legal keys in a user's object, and nothing here merges objects.
    onProtoPoisoning: 'ignore',
    onConstructorPoisoning: 'ignore',
  });

  if (clientId !== undefined) {
    const known = new WeakSet<TLSSocket>();
    app.addHook('onRequest', (request, reply, next) => {
      const socket = request.socket as TLSSocket;
      if (known.has(socket) || isCaller(socket.getPeerX509Certificate(), clientId)) {
        known.add(socket);
        return next();
      }
      void reply.code(403).send({ error: 'the client certificate does not match --client-id' });
    });
  }

  type Handler = (request: AdmissionRequest, url: string) => AdmissionResponse | Promise<AdmissionResponse>;
  function route(path: string, handle: Handler): void {
    app.post(path, async ({ body, url }: FastifyRequest, reply: FastifyReply) => {
      const request = readReview(body);
      if (typeof request === 'string') return reply.code(400).send({ error: request });
      const response = await handle(request, url);
      // Moves the API server's pooled connections to other replicas while we still answer.
      if (isDraining()) void reply.header('connection', 'close');
      return toReview({ response });
    });
  }

  route('/mutate', (request) => mutate(request, defaults));
  route('/validate', async (request, url) => {
    const began = performance.now();
    const decision = await validate(request, budgetOf(url), validation);
    await audit(request, decision, performance.now() - began);
    return toResponse(request.uid, decision);
  });

  app.setErrorHandler((error: FastifyError, _request, reply) => {
    const status = error.statusCode ?? 500;
    if (status >= 500) validation.log.error({ err: error }, 'internal error');
    const hint = status === 415 ? ': send application/json' : status === 413 ? ': the limit is 8 MiB' : '';
    void reply.code(status).send({ error: status >= 500 ? 'internal error' : error.message + hint });
  });
  return app;
}

/** The API server rounds its `?timeout=` up to whole seconds, and our answer still has to travel. */
function budgetOf(url: string): number {
  const timeoutMs = 1000 * Math.min(30, Number(/[?&]timeout=(\d+)s/.exec(url)?.[1] ?? 10));
  return Math.max(timeoutMs - 1500, timeoutMs / 2);
}

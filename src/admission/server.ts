import type { Server } from 'node:https';
import type { SecureContextOptions } from 'node:tls';
import {
  fastify,
  type FastifyError,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
} from 'fastify';
import type { Audit } from './audit.js';
import type { Caller } from './callers.js';
import { toResponse, withoutNames } from './decision.js';
import { demandClientId, identifyCallers } from './guards.js';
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
  identify: (address: string) => Caller | Promise<Caller>;
  /** False while it drains, or is not connected to the API server. */
  isReady: () => boolean;
}

/** A review carries the object twice, and the API server accepts 3 MiB for each. */
const BODY_LIMIT = 8 * 1024 * 1024;
/** Longer than the API server's 90 s, so that it is never us who close a connection it is about to use. */
const KEEP_ALIVE_MS = 120_000;

export function createWebhook(options: WebhookOptions): FastifyInstance<Server> {
  const { tls, clientId, validation, defaults, audit, isReady } = options;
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

  if (clientId !== undefined) demandClientId(app, clientId);
  identifyCallers(app, options.identify);

  type Handler = (
    review: AdmissionRequest,
    request: FastifyRequest,
    reply: FastifyReply,
  ) => AdmissionResponse | Promise<AdmissionResponse>;
  function route(path: string, handle: Handler): void {
    app.post(path, async (request: FastifyRequest, reply: FastifyReply) => {
      const review = readReview(request.body);
      if (typeof review === 'string') return reply.code(400).send({ error: review });
      const response = await handle(review, request, reply);
      // Moves the API server's pooled connections to other replicas while we still answer.
      if (!isReady()) void reply.header('connection', 'close');
      return toReview({ response });
    });
  }

  route('/mutate', (review) => mutate(review, defaults));
  route('/validate', async (review, { url, caller }, reply) => {
    const began = performance.now();
    const decision = await validate(review, { caller, budgetMs: budgetOf(url) }, validation);
    await audit(review, caller, decision, performance.now() - began);
    // Another replica may do better with the retry.
    if (decision.codes.includes('Unavailable')) void reply.header('connection', 'close');
    return toResponse(review.uid, caller.pod ? withoutNames(decision) : decision);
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

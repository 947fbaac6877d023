import type { Server } from 'node:https';
import type { TLSSocket } from 'node:tls';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Caller } from './callers.js';
import { isCaller } from './client-certificate.js';

// What a request has to get past before its body is read.

declare module 'fastify' {
  interface FastifyRequest {
    caller: Caller;
  }
}

/** Parsing more could hold up other callers. It is far more than a real review, should we mistake the API server. */
const POD_BODY_LIMIT = 1024 * 1024;

export function demandClientId(app: FastifyInstance<Server>, clientId: string): void {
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

/** Sets `request.caller`. A pod's requests take turns, so that a flood of them starves no one else. */
export function identifyCallers(
  app: FastifyInstance<Server>,
  identify: (address: string) => Caller | Promise<Caller>,
): void {
  const lastInLine = new Map<string, Promise<unknown>>();
  function takeTurn(
    { caller: { address }, headers }: FastifyRequest,
    reply: FastifyReply,
    next: () => void,
  ): void {
    if (reply.raw.destroyed) return;
    if (!(Number(headers['content-length']) <= POD_BODY_LIMIT)) {
      const error = 'a pod that calls directly has to send a Content-Length of at most 1 MiB';
      return void reply.code(413).send({ error });
    }
    const earlier = lastInLine.get(address) ?? Promise.resolve();
    const done = Promise.all([earlier, new Promise((resolve) => reply.raw.once('close', resolve))]).then(
      () => {
        if (lastInLine.get(address) === done) lastInLine.delete(address);
      },
    );
    lastInLine.set(address, done);
    void earlier.then(() => next());
  }

  app.decorateRequest('caller');
  app.addHook('onRequest', (request, reply, next) => {
    const proceed = (caller: Caller): void => {
      request.caller = caller;
      return caller.pod ? takeTurn(request, reply, next) : next();
    };
    // On a dual-stack socket, an IPv4 peer looks like ::ffff:10.0.0.1.
    const caller = identify((request.socket.remoteAddress ?? '').replace(/^::ffff:/, ''));
    if (caller instanceof Promise) void caller.then(proceed);
    else proceed(caller);
  });
}

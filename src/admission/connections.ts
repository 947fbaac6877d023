import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server } from 'node:https';
import type { Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { pause } from '../kube/async.js';

/**
 * The API server's pooled connections. It keeps each for 90 s, and calls over it whatever the Service's endpoints
 * say by then. Node's own methods count one that was dialled and never used as busy.
 */
export class Connections {
  readonly #idle = new Set<Socket>();
  #requests = 0;

  constructor(private readonly server: Server) {
    server.on('secureConnection', (socket) => {
      this.#idle.add(socket);
      socket.on('close', () => this.#idle.delete(socket));
    });
    server.on('request', ({ socket }: IncomingMessage, response: ServerResponse) => {
      this.#requests++;
      this.#idle.delete(socket);
      response.on('close', () => {
        this.#requests--;
        if (!socket.destroyed) this.#idle.add(socket);
      });
    });
  }

  /** Closes the idle ones whenever the replica stops being ready, so that the API server dials one that is. */
  async releaseWhenUnready(isReady: () => boolean, signal: AbortSignal): Promise<void> {
    for (let wasReady = false; !signal.aborted; await pause(100, signal)) {
      if (wasReady && !isReady()) for (const socket of this.#idle) socket.end();
      wasReady = isReady();
    }
  }

  /** Stops listening, and resolves once every request is answered. */
  async drain(): Promise<void> {
    this.server.close();
    while (this.#requests > 0) await setTimeout(10);
  }
}

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { Agent, createServer, request, type Server } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { ControlPlane } from './control-plane.js';

export interface Call {
  method: string;
  url: string;
  isWatch: boolean;
}

/** A status to answer with, a reset, a reset once the server has acted, or an answer that never comes. */
export type Fault = number | 'reset' | 'reset-after' | 'silence' | undefined;

/** Sits between a replica and the real API server, and spoils the calls that a test picks. */
export class FaultProxy {
  fault: (call: Call) => Fault = () => undefined;
  /** Watches that are open get no more data, as if the packets were lost. */
  muted: (call: Call) => boolean = () => false;
  /** Sent with an injected status. */
  headers: Record<string, string> = {};
  readonly calls: Call[] = [];
  readonly #server: Server;
  readonly #agent: Agent;
  readonly #watches = new Set<ServerResponse>();

  constructor(private readonly plane: ControlPlane) {
    const key = readFileSync(join(plane.folder, 'apiserver.key'));
    this.#agent = new Agent({ ca: plane.ca, keepAlive: true });
    this.#server = createServer({ cert: plane.ca, key, keepAliveTimeout: 120_000 }, (incoming, outgoing) =>
      this.#relay(incoming, outgoing),
    );
  }

  async listen(): Promise<this> {
    await once(this.#server.listen(0, '127.0.0.1'), 'listening');
    return this;
  }

  get url(): string {
    return `https://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  /** Ends the open watches cleanly, so that the next ones meet the current fault. */
  endWatches(): void {
    for (const watch of this.#watches) watch.end();
  }

  heal(): void {
    this.fault = () => undefined;
    this.muted = () => false;
    this.headers = {};
  }

  close(): void {
    this.#server.close().closeAllConnections();
    this.#agent.destroy();
  }

  #relay(incoming: IncomingMessage, outgoing: ServerResponse): void {
    const { method = '', url = '', headers } = incoming;
    const call = { method, url, isWatch: url.includes('watch=true') };
    this.calls.push(call);
    const fault = this.fault(call);
    if (fault === 'reset') return void outgoing.destroy();
    if (typeof fault === 'number') {
      return void outgoing.writeHead(fault, this.headers).end('{"message":"injected fault"}');
    }

    const upstream = request(this.plane.url + url, { method, headers, agent: this.#agent }, (response) => {
      if (fault === 'reset-after') return void outgoing.destroy();
      if (fault === 'silence') return void response.resume();
      outgoing.writeHead(response.statusCode ?? 502, response.headers).flushHeaders();
      if (call.isWatch) this.#watches.add(outgoing);
      // Once muted, always: TCP would never deliver what comes after a gap.
      let isMuted = false;
      const passes = (): boolean =>
        !(isMuted ||= call.isWatch && this.muted(call)) && !outgoing.writableEnded;
      response.on('data', (chunk) => passes() && outgoing.write(chunk));
      response.on('end', () => passes() && outgoing.end()).on('error', () => outgoing.destroy());
    });
    outgoing.on('close', () => {
      this.#watches.delete(outgoing);
      if (call.isWatch) upstream.destroy();
    });
    incoming.pipe(upstream.on('error', () => outgoing.destroy()));
  }
}

import { request as plainRequest, type IncomingMessage } from 'node:http';
import { request as tlsRequest, type RequestOptions } from 'node:https';
import type { KubeConfig } from '@kubernetes/client-node';

export interface Call {
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  path: string;
  body?: unknown;
  contentType?: string;
}

/** Tokens and certificates are read again this often, in case they were rotated. */
const CREDENTIALS_MS = 30_000;

/**
 * Kept-alive connections to the API server, with the library's credentials. Its own client shakes hands anew
 * for every call, and its models drop unknown fields and a list's continuation.
 */
export class Connection {
  readonly #server: string;
  #options: Promise<RequestOptions> | undefined;
  #loadedAt = 0;

  constructor(private readonly config: KubeConfig) {
    this.#server = config.getCurrentCluster()?.server ?? '';
  }

  /** Resolves once the headers are in. The signal also ends the body. */
  async open(
    { method, path, body, contentType = 'application/json' }: Call,
    signal: AbortSignal,
  ): Promise<IncomingMessage> {
    const options = await this.credentials();
    const headers = {
      ...(options.headers as object),
      'User-Agent': 'svidgate',
      Accept: 'application/json',
      ...(body !== undefined && { 'Content-Type': contentType }),
    };
    const content = body === undefined ? '' : JSON.stringify(body);
    const send = this.#server.startsWith('http:') ? plainRequest : tlsRequest;
    return new Promise((resolve, reject) => {
      const { agent, auth } = options;
      const request = send(this.#server + path, { method, headers, agent, auth, signal }, resolve);
      // Node would send the body of a DELETE without any framing.
      if (content) request.setHeader('Content-Length', Buffer.byteLength(content));
      request.on('error', reject).end(content);
    });
  }

  /** A login can take minutes, so no deadline covers this. */
  credentials(): Promise<RequestOptions> {
    if (!this.#options || performance.now() - this.#loadedAt > CREDENTIALS_MS) {
      this.#loadedAt = performance.now();
      this.#options = this.#load(this.#options);
    }
    return this.#options;
  }

  /** After a failure: the other pooled connections may be dead too. */
  reset(): void {
    this.#options = undefined;
  }

  async #load(earlier: Promise<RequestOptions> | undefined): Promise<RequestOptions> {
    const options: RequestOptions = {};
    await this.config.applyToHTTPSOptions(options);
    Object.assign(options.agent ?? {}, { keepAlive: true });
    const last = await earlier?.catch(() => undefined);
    const keepsTls =
      last && String(last.ca) === String(options.ca) && String(last.cert) === String(options.cert);
    return keepsTls ? { ...options, agent: last.agent } : options;
  }
}

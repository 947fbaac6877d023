import type { IncomingMessage } from 'node:http';
import type { KubeConfig } from '@kubernetes/client-node';
import { abortable, backoff, pause, withDeadline } from './async.js';
import { Connection, type Call } from './connection.js';
import { ApiError } from './error.js';

const TIMEOUT_MS = 30_000;
/** As in client-go. */
const MAX_RETRIES = 10;

/** JSON calls and streams to the API server. */
export class Transport {
  readonly #connection: Connection;

  constructor(config: KubeConfig) {
    this.#connection = new Connection(config);
  }

  /** Retries what is safe to repeat, for as long as the caller's signal allows. */
  async send<T>(call: Call, parent?: AbortSignal): Promise<T> {
    if (!parent) await this.#connection.credentials();
    return withDeadline(TIMEOUT_MS, parent, async (signal) => {
      for (let retries = 0; ; retries++) {
        try {
          return JSON.parse(await textOf(await this.#open(call, signal)));
        } catch (error) {
          if (!(error instanceof ApiError) || error.status === 401) this.#connection.reset();
          signal.throwIfAborted();
          const delay = retryDelay(call, error, retries);
          if (delay === undefined || retries === MAX_RETRIES) throw error;
          await pause(delay, signal);
          if (signal.aborted) throw error;
        }
      }
    });
  }

  /** Passes on each line of JSON, until the server ends the response. */
  async stream<T>(
    path: string,
    signal: AbortSignal,
    onOpen: () => void,
    onLine: (line: T) => void,
  ): Promise<void> {
    const response = await this.#open({ method: 'GET', path }, signal);
    onOpen();
    let partial = '';
    for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) {
      const [first, ...more] = chunk.split('\n');
      partial += first;
      for (const next of more) {
        if (partial) onLine(JSON.parse(partial));
        partial = next;
      }
    }
  }

  async #open(call: Call, signal: AbortSignal): Promise<IncomingMessage> {
    const response = await abortable(this.#connection.open(call, signal), signal);
    const { statusCode = 0, headers } = response;
    if (statusCode < 300) return response;
    const seconds = Number(headers['retry-after']);
    throw new ApiError(
      statusCode,
      messageIn(statusCode, await textOf(response)),
      seconds >= 0 ? seconds * 1000 : undefined,
    );
  }
}

/** Only a 429 says that a write did not happen. After anything else its caller has to know that it still may. */
function retryDelay({ method }: Call, error: unknown, retries: number): number | undefined {
  const soon = backoff(retries, 20, 500);
  if (!(error instanceof ApiError)) {
    const wasReset = ['ECONNRESET', 'EPIPE'].includes((error as NodeJS.ErrnoException).code ?? '');
    return method === 'GET' && wasReset ? soon : undefined;
  }
  if (error.status === 429) return error.retryAfterMs ?? soon;
  return method === 'GET' && error.status >= 500 ? error.retryAfterMs : undefined;
}

function textOf(response: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    response.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
    response.on('end', () => resolve(Buffer.concat(chunks).toString()));
  });
}

function messageIn(status: number, body: string): string {
  try {
    return JSON.parse(body).message ?? `HTTP ${status}`;
  } catch {
    return `HTTP ${status}: ${body.trim().slice(0, 200)}`;
  }
}

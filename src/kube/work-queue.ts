import { backoff } from './async.js';

export interface QueueOptions {
  concurrency: number;
  /** Returns false, or throws, to be tried again later. */
  work: (key: string) => Promise<boolean>;
  onError: (key: string, error: unknown) => void;
  signal: AbortSignal;
}

const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 30_000;

/** Works on several keys at once, but never twice at once on one. Repeats merge, and failures back off by key. */
export class WorkQueue {
  readonly #ready = new Set<string>();
  /** Keys being worked on, and whether they were added again meanwhile. */
  readonly #running = new Map<string, boolean>();
  readonly #retries = new Map<string, { failures: number; timer: NodeJS.Timeout }>();
  #scheduled = false;

  constructor(private readonly options: QueueOptions) {
    options.signal.addEventListener('abort', () => {
      for (const { timer } of this.#retries.values()) clearTimeout(timer);
    });
  }

  add(key: string): void {
    if (this.#running.has(key)) this.#running.set(key, true);
    else this.#ready.add(key);
    this.#schedule();
  }

  /** In a later turn, so that the caller finishes its change and a long queue cannot starve requests. */
  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => {
      this.#scheduled = false;
      for (const key of this.#ready) {
        if (this.#running.size >= this.options.concurrency || this.options.signal.aborted) return;
        this.#ready.delete(key);
        void this.#run(key);
      }
    });
  }

  async #run(key: string): Promise<void> {
    const { work, onError, signal } = this.options;
    const { failures = 0, timer } = this.#retries.get(key) ?? {};
    clearTimeout(timer);
    this.#retries.delete(key);
    this.#running.set(key, false);
    const done = await work(key).catch((error: unknown) => {
      if (!signal.aborted) onError(key, error);
      return false;
    });
    if (signal.aborted) return;
    if (!done) {
      const delay = backoff(failures, FIRST_RETRY_MS, LONGEST_RETRY_MS);
      this.#retries.set(key, { failures: failures + 1, timer: setTimeout(() => this.add(key), delay) });
    }
    if (this.#running.get(key)) this.#ready.add(key);
    this.#running.delete(key);
    this.#schedule();
  }
}

import { abortable } from './async.js';

export interface Waiter {
  readonly isMet: () => boolean;
  readonly resolve: () => void;
  /** The watch is not delivering, so only a list will do. */
  stalled: boolean;
}

/** A watch normally lags by milliseconds. One that is busy catching up gets a few more checks. */
const CHECK_MS = 1000;
const MAX_CHECKS = 5;

/** Those who wait for a cache to show something that is known to have happened. */
export class Waiters {
  readonly #waiting = new Set<Waiter>();
  #progress = 0;

  constructor(private readonly onStall: () => void) {}

  get stalled(): boolean {
    return this.snapshot().some((waiter) => waiter.stalled);
  }

  async wait(isMet: () => boolean, stalled: boolean, signal: AbortSignal): Promise<void> {
    let resolve = (): void => {};
    const met = new Promise<void>((done) => (resolve = done));
    const waiter: Waiter = { isMet, resolve, stalled };
    let [progress, checks] = [this.#progress, 0];
    const timer = setInterval(() => {
      if (!waiter.stalled && (progress === this.#progress || ++checks >= MAX_CHECKS)) {
        waiter.stalled = true;
        this.onStall();
      }
      progress = this.#progress;
    }, CHECK_MS);
    this.#waiting.add(waiter);
    if (stalled) this.onStall();
    try {
      await abortable(met, signal);
    } finally {
      clearInterval(timer);
      this.#waiting.delete(waiter);
    }
  }

  snapshot(): Waiter[] {
    return [...this.#waiting];
  }

  /** The cache has moved. `covered` waited before a consistent list began, so that list is their answer. */
  advance(covered: readonly Waiter[] = []): void {
    this.#progress++;
    for (const waiter of covered) this.#release(waiter);
    for (const waiter of this.#waiting) if (waiter.isMet()) this.#release(waiter);
  }

  #release(waiter: Waiter): void {
    this.#waiting.delete(waiter);
    waiter.resolve();
  }
}

import type { Logger } from 'pino';
import { hasStatus } from '../kube/error.js';
import { WorkQueue } from '../kube/work-queue.js';
import { messageOf } from '../text/errors.js';

/** Renewals fall due without any event. */
const RECHECK_MS = 5000;

/** Returns a function that makes `sync` run soon. It also runs every few seconds, and again after a failure. */
export function syncLoop(sync: () => Promise<void>, log: Logger, signal: AbortSignal): () => void {
  const queue = new WorkQueue({
    concurrency: 1,
    signal,
    work: () => sync().then(() => true),
    onError: (_key, error) => {
      // Another replica was first, and the watch will bring what it wrote.
      if (!hasStatus(error, 409)) log.warn({ error: messageOf(error) }, 'certificates not synced');
    },
  });
  const wake = (): void => queue.add('certificates');
  const timer = setInterval(wake, RECHECK_MS);
  signal.addEventListener('abort', () => clearInterval(timer));
  return wake;
}

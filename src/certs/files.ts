import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { pause } from '../kube/async.js';
import { messageOf } from '../text/errors.js';
import { parseCertificates, parsePair, type KeyPair } from './pem.js';

/** Polling sees a kubelet's symlink swap and an in-place rewrite alike, which file events do not. */
const POLL_MS = 500;

/** Reads a value from files, or throws. */
export type Loader<T> = () => Promise<T>;

export function pairLoader(folder: string): Loader<KeyPair> {
  return described(`--tls-dir ${folder}`, async () => {
    const [cert, key] = await Promise.all([
      readFile(join(folder, 'tls.crt'), 'utf8'),
      readFile(join(folder, 'tls.key'), 'utf8'),
    ]);
    parsePair({ cert, key });
    return { cert, key };
  });
}

/** Certificates only: a key that was left in the file must not reach a webhook configuration. */
export function bundleLoader(flag: string, file: string): Loader<string> {
  return described(`${flag} ${file}`, async () => parseCertificates(await readFile(file, 'utf8')).join(''));
}

function described<T>(source: string, load: Loader<T>): Loader<T> {
  return () =>
    load().catch((error: unknown) => {
      throw new Error(`cannot load ${source}: ${messageOf(error)}`);
    });
}

/** Passes on the value now, or throws, and then every change. A half-written file leaves the last good one. */
export async function follow<T>(
  load: Loader<T>,
  use: (value: T) => void,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  let [last, lastError] = ['', ''];
  async function poll(): Promise<void> {
    const value = await load();
    if (JSON.stringify(value) !== last) use(value);
    [last, lastError] = [JSON.stringify(value), ''];
  }
  async function keepPolling(): Promise<void> {
    while (!signal.aborted) {
      await pause(POLL_MS, signal);
      await poll().catch((error: unknown) => {
        if (messageOf(error) !== lastError) {
          log.warn({ error: messageOf(error) }, 'keeping the last good certificate');
        }
        lastError = messageOf(error);
      });
    }
  }
  await poll();
  void keepPolling();
}

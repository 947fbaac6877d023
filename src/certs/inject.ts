import type { Logger } from 'pino';
import type { KubeClient } from '../kube/client.js';
import { CaBundles } from './ca-bundles.js';
import { bundleLoader, follow } from './files.js';
import { syncLoop } from './loop.js';
import { parseCertificates } from './pem.js';

/** Keeps `caBundle` in step with a file that someone else rotates. It throws if the file is unusable at first. */
export async function injectCaFile(
  client: KubeClient,
  file: string,
  log: Logger,
  signal: AbortSignal,
): Promise<void> {
  let bundle = '';
  let changed = false;
  // Each replica has its own copy of the file, and they change one after another. A replica whose file
  // did not just change only adds what is missing, or two of them would undo each other forever.
  function wanted(current: string, replace: boolean): string {
    if (replace || !current.startsWith('-----BEGIN CERTIFICATE-----')) return bundle;
    return (
      current +
      parseCertificates(bundle)
        .filter((each) => !current.includes(String(each)))
        .join('')
    );
  }
  async function sync(): Promise<void> {
    if (!bundles.synced) return;
    const [replace, sent] = [changed, bundle];
    await bundles.update((current) => wanted(current, replace), signal);
    if (sent === bundle) changed = false;
  }
  const wake = syncLoop(sync, log, signal);
  const bundles = new CaBundles(client, wake, log);
  function use(loaded: string): void {
    [bundle, changed] = [loaded, true];
    wake();
  }
  await follow(bundleLoader('--inject-ca-file', file), use, log, signal);
  void bundles.run(signal);
}

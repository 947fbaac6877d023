import type { Logger } from 'pino';
import { APP_NAME, TLS_SECRET } from '../api/names.js';
import type { KubeObject } from '../api/object.js';
import { SECRETS } from '../api/resources.js';
import type { KubeClient } from '../kube/client.js';
import { Watched } from '../kube/watched.js';
import { CaBundles } from './ca-bundles.js';
import { fromFiles, isIntact, renew, toFiles, type Credentials } from './credentials.js';
import { syncLoop } from './loop.js';
import { parseCertificates, validity, type KeyPair } from './pem.js';

interface Secret extends KubeObject {
  type?: string;
  data?: Record<string, string>;
}

export interface SharedSecretOptions {
  client: KubeClient;
  namespace: string;
  serve: (leaf: KeyPair) => void;
  log: Logger;
}

/** API servers read a new `caBundle` through a watch of their own. */
const TRUST_DELAY_MS = 4000;
/** Replicas switch within seconds. Until a CA is this old, the ones before it stay in the bundle. */
const OVERLAP_MS = 60 * 60_000;

/** Keeps the CA and serving certificate that all replicas share, and the API server's trust in them. */
export class SharedSecret {
  readonly #hosts: string[];
  readonly #secret: Watched<Secret>;
  readonly #bundles: CaBundles;
  #wake = (): void => {};
  #serving: Credentials | undefined;
  #published = { ca: '', at: 0 };

  constructor(private readonly options: SharedSecretOptions) {
    const { client, namespace, log } = options;
    this.#hosts = [`${APP_NAME}.${namespace}.svc`];
    this.#secret = new Watched(
      client,
      { resource: SECRETS, namespace, name: TLS_SECRET },
      () => this.#wake(),
      log,
    );
    this.#bundles = new CaBundles(client, () => this.#wake(), log);
  }

  async run(signal: AbortSignal): Promise<void> {
    this.#wake = syncLoop(() => this.#sync(signal), this.options.log, signal);
    await Promise.all([this.#secret.run(signal), this.#bundles.run(signal)]);
  }

  async #sync(signal: AbortSignal): Promise<void> {
    if (!this.#secret.synced || !this.#bundles.synced) return;
    const secret = this.#secret.value;
    const stored = secret && fromFiles((name) => Buffer.from(secret.data?.[name] ?? '', 'base64').toString());
    // A Secret that was deleted or damaged is restored from memory, so nothing has to be trusted anew.
    const known = stored && isIntact(stored, this.#hosts) ? stored : (this.#serving ?? stored);
    const wanted = await renew(known, this.#hosts, Date.now());
    if (wanted !== stored) return this.#store(wanted, secret, signal);

    await this.#bundles.update((current) => bundleFor(wanted, this.#serving, current), signal);
    if (this.#published.ca !== wanted.ca.cert) {
      this.#published = { ca: wanted.ca.cert, at: performance.now() };
    }
    const isNewCa = this.#serving !== undefined && this.#serving.ca.cert !== wanted.ca.cert;
    if (isNewCa && performance.now() - this.#published.at < TRUST_DELAY_MS) return;
    if (this.#serving?.leaf.cert !== wanted.leaf.cert) this.options.serve(wanted.leaf);
    this.#serving = wanted;
  }

  /** Of racing replicas one wins. All of them, that one too, then take what the watch brings. */
  async #store(credentials: Credentials, over: Secret | undefined, signal: AbortSignal): Promise<void> {
    const { client, log } = this.options;
    const { address } = this.#secret;
    const entries = Object.entries(toFiles(credentials));
    const data = Object.fromEntries(
      entries.map(([name, pem]) => [name, Buffer.from(pem).toString('base64')]),
    );
    const fresh: Secret = { metadata: {}, type: 'kubernetes.io/tls', data };
    if (over) {
      await client.patch(
        address,
        { metadata: { resourceVersion: over.metadata.resourceVersion }, data },
        { signal },
      );
    } else await client.claim(address, fresh, signal);
    log.info({ secret: address.name }, 'certificates stored');
  }
}

/** Sorted, so that every replica wants the same text. */
function bundleFor(wanted: Credentials, serving: Credentials | undefined, current: string): string {
  const [ca] = parseCertificates(wanted.ca.cert);
  const isYoung = Date.now() - validity(ca).from < OVERLAP_MS;
  const others = [serving?.ca.cert ?? '', isYoung ? current : ''].flatMap(certificatesIn);
  return [...new Set([ca.toString(), ...others])].sort().join('');
}

function certificatesIn(pem: string): string[] {
  try {
    return parseCertificates(pem).map(String);
  } catch {
    return [];
  }
}

import type { X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { issueCa, issueLeaf, type Period } from './issue.js';
import { parsePair, validity, type KeyPair } from './pem.js';

/** Our own CA, and the serving certificate it signed. */
export interface Credentials {
  readonly ca: KeyPair;
  readonly leaf: KeyPair;
}

/** The Secret's keys, and the names of the local files. */
export const FILE_NAMES = ['ca.crt', 'ca.key', 'tls.crt', 'tls.key'] as const;
export type Files = Record<(typeof FILE_NAMES)[number], string>;

const DAY_MS = 86_400_000;
const CA_LIFETIME_MS = 3650 * DAY_MS;
const LEAF_LIFETIME_MS = 365 * DAY_MS;
/** The API server's clock may be behind ours. */
const BACKDATE_MS = 5 * 60_000;

export function toFiles({ ca, leaf }: Credentials): Files {
  return { 'ca.crt': ca.cert, 'ca.key': ca.key, 'tls.crt': leaf.cert, 'tls.key': leaf.key };
}

export function fromFiles(read: (name: keyof Files) => string): Credentials {
  return {
    ca: { cert: read('ca.crt'), key: read('ca.key') },
    leaf: { cert: read('tls.crt'), key: read('tls.key') },
  };
}

/** Whether both pairs parse, and the leaf is this CA's and names these hosts. Its age is another matter. */
export function isIntact({ ca, leaf }: Credentials, hosts: readonly string[]): boolean {
  const [root, serving] = [tryParse(ca), tryParse(leaf)];
  if (!root || !serving?.verify(root.publicKey)) return false;
  return hosts.every((host) => (isIP(host) ? serving.checkIP(host) : serving.checkHost(host)));
}

/** `current` itself while it is sound. Otherwise as little is replaced as need be. */
export async function renew(
  current: Credentials | undefined,
  hosts: readonly string[],
  now: number,
): Promise<Credentials> {
  const period = (lifetime: number): Period => ({ from: now - BACKDATE_MS, to: now + lifetime });
  const keepsCa = current && canSign(current.ca) && isFresh(current.ca, now);
  if (keepsCa && isIntact(current, hosts) && isFresh(current.leaf, now)) return current;
  const ca = keepsCa ? current.ca : await issueCa(period(CA_LIFETIME_MS));
  return { ca, leaf: await issueLeaf(ca, hosts, period(LEAF_LIFETIME_MS)) };
}

function canSign(pair: KeyPair): boolean {
  const certificate = tryParse(pair);
  return certificate !== undefined && certificate.ca && certificate.publicKey.asymmetricKeyType === 'rsa';
}

/** A certificate is renewed with a third of its life left. */
function isFresh(pair: KeyPair, now: number): boolean {
  const { from, to } = validity(parsePair(pair));
  return now >= from && now < to - (to - from) / 3;
}

function tryParse(pair: KeyPair): X509Certificate | undefined {
  try {
    return parsePair(pair);
  } catch {
    return undefined;
  }
}

import { createPrivateKey, X509Certificate } from 'node:crypto';

/** A certificate, or a chain that starts with it, and its private key. */
export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

/** Throws unless the text holds at least one certificate, and every one is whole. */
export function parseCertificates(pem: string): [X509Certificate, ...X509Certificate[]] {
  const blocks = pem
    .split(/(?=-----BEGIN CERTIFICATE-----)/)
    .filter((block) => block.startsWith('-----BEGIN CERT'));
  const [first, ...rest] = blocks.map((block) => new X509Certificate(block));
  if (!first) throw new Error('no PEM certificate found');
  return [first, ...rest];
}

/** The leaf. Throws unless the key is its own. */
export function parsePair({ cert, key }: KeyPair): X509Certificate {
  const [leaf] = parseCertificates(cert);
  if (!leaf.checkPrivateKey(createPrivateKey(key))) throw new Error('the key does not match the certificate');
  return leaf;
}

export function validity(certificate: X509Certificate): { from: number; to: number } {
  return { from: Date.parse(certificate.validFrom), to: Date.parse(certificate.validTo) };
}

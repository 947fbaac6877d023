import type { X509Certificate } from 'node:crypto';

/** Whether a verified client certificate belongs to `id`: a SPIFFE ID, or else a common name. */
export function isCaller(certificate: X509Certificate | undefined, id: string): boolean {
  if (!certificate) return false;
  if (!id.startsWith('spiffe://')) return certificate.toLegacyObject().subject?.CN === id;
  // An SVID has exactly one URI. Node escapes any comma inside a name, so splitting is safe.
  const uris = (certificate.subjectAltName ?? '').split(', ').filter((name) => name.startsWith('URI:'));
  return uris.length === 1 && uris[0] === `URI:${id}`;
}

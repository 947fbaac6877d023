import { generateKeyPair, randomBytes } from 'node:crypto';
import { isIP } from 'node:net';
import { promisify } from 'node:util';
import forge from 'node-forge';
import type { KeyPair } from './pem.js';

export interface Period {
  from: number;
  to: number;
}

export const CA_NAME = 'svidgate CA';

export function issueCa(period: Period): Promise<KeyPair> {
  // The suffix keeps two of our CAs apart while both are in one bundle.
  return issue(`${CA_NAME} ${randomBytes(4).toString('hex')}`, period, undefined, [
    { name: 'basicConstraints', critical: true, cA: true, pathLenConstraint: 0 },
    { name: 'keyUsage', critical: true, keyCertSign: true },
  ]);
}

export function issueLeaf(ca: KeyPair, hosts: readonly string[], period: Period): Promise<KeyPair> {
  const altNames = hosts.map((host) => (isIP(host) ? { type: 7, ip: host } : { type: 2, value: host }));
  return issue('svidgate', period, ca, [
    { name: 'basicConstraints', critical: true, cA: false },
    { name: 'keyUsage', critical: true, digitalSignature: true, keyEncipherment: true },
    { name: 'extKeyUsage', serverAuth: true },
    { name: 'subjectAltName', altNames },
  ]);
}

async function issue(
  name: string,
  period: Period,
  ca: KeyPair | undefined,
  extensions: object[],
): Promise<KeyPair> {
  // RSA, because forge signs with nothing else. Node makes the key, off the event loop.
  const { publicKey, privateKey } = await promisify(generateKeyPair)('rsa', {
    modulusLength: 2048,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  const { pki, md } = forge;
  const issuer = ca && pki.certificateFromPem(ca.cert);
  const certificate = pki.createCertificate();
  certificate.publicKey = pki.publicKeyFromPem(publicKey);
  // A first byte of 0x80 or more would make the serial negative.
  certificate.serialNumber = `01${randomBytes(16).toString('hex')}`;
  certificate.validity.notBefore = new Date(period.from);
  certificate.validity.notAfter = new Date(period.to);
  certificate.setSubject([{ name: 'commonName', value: name }]);
  certificate.setIssuer((issuer ?? certificate).subject.attributes);
  const keyIdentifier = issuer?.generateSubjectKeyIdentifier().getBytes();
  certificate.setExtensions([
    ...extensions,
    issuer ? { name: 'authorityKeyIdentifier', keyIdentifier } : { name: 'subjectKeyIdentifier' },
  ]);
  certificate.sign(pki.privateKeyFromPem(ca?.key ?? privateKey), md.sha256.create());
  return { cert: pki.certificateToPem(certificate).replaceAll('\r\n', '\n'), key: privateKey };
}

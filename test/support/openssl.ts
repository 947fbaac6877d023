import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect, type ConnectionOptions } from 'node:tls';
import { tempFolder } from './process.js';

export interface Issued {
  cert: string;
  key: string;
  certFile: string;
  keyFile: string;
}

const KEYS = { rsa: ['rsa:2048'], ec: ['ec', '-pkeyopt', 'ec_paramgen_curve:P-256'] };

/** A certificate from another toolchain than ours. Without a signer it is a CA. */
export function certificate(
  commonName: string,
  signer?: Issued,
  names?: string,
  type: keyof typeof KEYS = 'ec',
): Issued {
  const folder = tempFolder();
  const [certFile, keyFile] = [join(folder, 'tls.crt'), join(folder, 'tls.key')];
  const args = [
    'req',
    '-x509',
    '-nodes',
    '-days',
    '2',
    '-subj',
    `/CN=${commonName}`,
    '-out',
    certFile,
    '-keyout',
    keyFile,
    '-newkey',
    ...KEYS[type],
  ];
  if (signer) {
    args.push('-CA', signer.certFile, '-CAkey', signer.keyFile, '-addext', 'basicConstraints=CA:FALSE');
  }
  if (names) args.push('-addext', `subjectAltName=${names}`);
  execFileSync('openssl', args, { stdio: 'pipe' });
  return { certFile, keyFile, cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8') };
}

/** The certificate that a server on loopback presents now, as PEM. */
export function servedBy(port: number, options: ConnectionOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host: '127.0.0.1', port, rejectUnauthorized: false, ...options }, () => {
      resolve(String(socket.getPeerX509Certificate()));
      socket.destroy();
    }).on('error', reject);
  });
}

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FILE_NAMES, fromFiles, renew, toFiles, type Credentials } from './credentials.js';
import { CA_NAME } from './issue.js';
import { parseCertificates } from './pem.js';

/** Credentials in a folder, for serving without a cluster. They are made on first use. */
export async function localCredentials(folder: string, hosts: readonly string[]): Promise<Credentials> {
  const path = (name: string): string => join(folder, name);
  const stored = fromFiles((name) => (existsSync(path(name)) ? readFileSync(path(name), 'utf8') : ''));
  if (FILE_NAMES.some((name) => existsSync(path(name))) && !isOurs(stored)) {
    throw new Error(
      `${folder}/ holds certificates that svidgate did not make: pass --tls-dir ${folder}, or move them`,
    );
  }
  const credentials = await renew(stored, hosts, Date.now());
  if (credentials === stored) return stored;
  mkdirSync(folder, { recursive: true });
  for (const [name, pem] of Object.entries(toFiles(credentials))) {
    writeFileSync(path(name), pem, { mode: name.endsWith('.key') ? 0o600 : 0o644 });
  }
  return credentials;
}

function isOurs({ ca }: Credentials): boolean {
  try {
    return parseCertificates(ca.cert)[0].subject.includes(CA_NAME);
  } catch {
    return false;
  }
}

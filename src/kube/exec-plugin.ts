import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { isRecord } from '../api/object.js';
import { messageOf } from '../text/errors.js';
import { quote } from '../text/quote.js';
import type { Context } from './kubeconfig.js';

/** A user's `exec` section. */
export interface ExecConfig {
  apiVersion: string;
  command: string;
  args?: string[] | null;
  env?: { name: string; value: string }[] | null;
  installHint?: string;
  provideClusterInfo?: boolean;
  interactiveMode?: 'Never' | 'IfAvailable' | 'Always';
}

export interface Credential {
  token?: string;
  clientCertificateData?: string;
  clientKeyData?: string;
  expirationTimestamp?: string;
}

/** The transport keeps a credential for half of this. */
const RENEW_BEFORE_MS = 60_000;

/** Returns a function that runs a credential plugin, and runs it again only when its result is about to expire. */
export function execPlugin(exec: ExecConfig, cluster: Context['cluster']): () => Promise<Credential> {
  let cached: Credential | undefined;
  return async () => {
    const expires = Date.parse(cached?.expirationTimestamp ?? '');
    if (!cached || expires - Date.now() < RENEW_BEFORE_MS) cached = await runPlugin(exec, cluster);
    return cached;
  };
}

async function runPlugin(exec: ExecConfig, cluster: Context['cluster']): Promise<Credential> {
  const { apiVersion, command, installHint = '' } = exec;
  const interactive = exec.interactiveMode !== 'Never' && Boolean(process.stdin.isTTY);
  const spec = { interactive, ...(exec.provideClusterInfo && { cluster: clusterInfo(cluster) }) };
  const env = {
    ...process.env,
    ...Object.fromEntries((exec.env ?? []).map(({ name, value }) => [name, value])),
    KUBERNETES_EXEC_INFO: JSON.stringify({ kind: 'ExecCredential', apiVersion, spec }),
  };
  const failure = (cause: string): Error =>
    new Error(`the credential plugin ${quote(command)} ${cause}`.trim());

  // Its standard error is for the user: that is where it asks for a login.
  const child = spawn(command, exec.args ?? [], {
    env,
    stdio: [interactive ? 'inherit' : 'ignore', 'pipe', 'inherit'],
  });
  const [output, [code]] = await Promise.all([text(child.stdout), once(child, 'close')]).catch(
    (error: unknown) => {
      throw failure(`cannot be started: ${messageOf(error)}. ${installHint}`);
    },
  );
  if (code !== 0) throw failure(`failed with exit code ${code}`);
  const credential = credentialIn(output);
  if (!credential?.token && !credential?.clientCertificateData) throw failure('printed no ExecCredential');
  return credential;
}

/** A parser's error would quote the output, which may hold a token. */
function credentialIn(output: string): Credential | undefined {
  try {
    return JSON.parse(output).status;
  } catch {
    return undefined;
  }
}

function clusterInfo({ extensions, 'certificate-authority': caFile, ...fields }: Context['cluster']): object {
  const config = [extensions]
    .flat()
    .filter(isRecord)
    .find(({ name }) => name === 'client.authentication.k8s.io/exec');
  return {
    ...(typeof caFile === 'string' &&
      caFile && { 'certificate-authority-data': readFileSync(caFile, 'base64') }),
    ...fields,
    config: config?.extension,
  };
}

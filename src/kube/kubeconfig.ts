import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { load } from 'js-yaml';
import { isRecord } from '../api/object.js';
import { messageOf } from '../text/errors.js';
import { quote } from '../text/quote.js';

// Finds and merges kubeconfig files as kubectl does. The client library lets the last file win, and drops fields.

type Fields = Record<string, unknown>;

/** One context of the merged files. Its paths are absolute. */
export interface Context {
  name: string;
  namespace: string | undefined;
  cluster: Fields & { server: string };
  user: Fields;
}

interface File {
  folder: string;
  content: Fields;
}

const PATH_FIELDS = ['certificate-authority', 'client-certificate', 'client-key', 'tokenFile'];

/** Nothing when there is no file, or none that names a context. */
export function readContext(kubeconfig: string | undefined, chosen: string | undefined): Context | undefined {
  const listed = process.env.KUBECONFIG?.split(delimiter).filter(Boolean) ?? [];
  const usual = listed.length > 0 ? listed : [join(homedir(), '.kube', 'config')];
  const files = (kubeconfig ? [kubeconfig] : usual.filter((path) => existsSync(path))).map(readFile);
  const name = chosen || files.map(({ content }) => content['current-context']).find(Boolean);
  if (typeof name !== 'string') return undefined;

  const context = firstNamed(files, 'context', name);
  if (!context) throw new Error(`the kubeconfig has no context ${quote(name)}: pass --kubeconfig FILE`);
  const cluster = firstNamed(files, 'cluster', context.cluster);
  if (typeof cluster?.server !== 'string') {
    throw new Error(`the kubeconfig has no server for context ${quote(name)}`);
  }
  const namespace = typeof context.namespace === 'string' ? context.namespace : undefined;
  const user = firstNamed(files, 'user', context.user) ?? {};
  return { name, namespace: namespace || undefined, cluster: { ...cluster, server: cluster.server }, user };
}

function readFile(path: string): File {
  try {
    const content: unknown = load(readFileSync(path, 'utf8'), { json: true });
    return { folder: dirname(resolve(path)), content: isRecord(content) ? content : {} };
  } catch (error) {
    // A YAML error goes on to quote the file, which holds credentials.
    throw new Error(`cannot read the kubeconfig ${path}: ${messageOf(error).split('\n')[0]}`);
  }
}

function firstNamed(
  files: readonly File[],
  kind: 'context' | 'cluster' | 'user',
  name: unknown,
): Fields | undefined {
  for (const { folder, content } of files) {
    const entry = [content[`${kind}s`]]
      .flat()
      .filter(isRecord)
      .find((each) => each.name === name);
    if (entry) return withAbsolutePaths(isRecord(entry[kind]) ? entry[kind] : {}, folder);
  }
  return undefined;
}

function withAbsolutePaths(fields: Fields, folder: string): Fields {
  for (const field of PATH_FIELDS) {
    const path = fields[field];
    if (path && typeof path === 'string') fields[field] = resolve(folder, path);
  }
  const { exec } = fields;
  // A bare command is looked up on the PATH.
  if (isRecord(exec) && typeof exec.command === 'string' && /[/\\]/.test(exec.command)) {
    exec.command = resolve(folder, exec.command);
  }
  return fields;
}

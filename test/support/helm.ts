import { delimiter, join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { helmBinaries } from './binaries.js';
import type { Cluster } from './cluster.js';
import { MANIFESTS } from './manifests.js';
import { run, succeed, type Result } from './process.js';

export const CHART = join(MANIFESTS, 'chart');

/** The values that an install cannot do without, as the kustomize base has them. */
export const REQUIRED = { trustDomain: 'example.org', image: { repository: 'svidgate' } };

/** For a shell in which `helm` and `kubectl` reach this cluster. */
export async function helmEnv({ env, folder }: Cluster): Promise<NodeJS.ProcessEnv> {
  const homes = ['CACHE', 'CONFIG', 'DATA'].map((name) => [`HELM_${name}_HOME`, join(folder, 'helm')]);
  return { ...env, ...Object.fromEntries(homes), PATH: [await helmBinaries(), env.PATH].join(delimiter) };
}

export async function helm(cluster: Cluster, args: string[], values?: object): Promise<Result> {
  const options = { env: await helmEnv(cluster), input: JSON.stringify(values ?? {}) };
  return run('helm', values ? [...args, '--values=-'] : args, options);
}

export function template(cluster: Cluster, ns: string, values: object = {}): Promise<Result> {
  return helm(cluster, ['template', 'svidgate', CHART, `--namespace=${ns}`], { ...REQUIRED, ...values });
}

export async function rendered(cluster: Cluster, ns: string, values?: object): Promise<any[]> {
  const documents = parseAllDocuments(await succeed(template(cluster, ns, values)), { version: '1.1' });
  return documents.map((document) => document.toJS()).filter(Boolean);
}

/** What the kubelet would give the container. */
export function variablesOf({ metadata, spec }: any): Record<string, string> {
  const [{ env }] = spec.template.spec.containers;
  return Object.fromEntries(env.map(({ name, value = metadata.namespace }: any) => [name, value]));
}

import { isDeepStrictEqual } from 'node:util';
import type { KubeObject } from '../api/object.js';
import { BINDINGS, CLUSTER_SPIFFE_IDS } from '../api/resources.js';
import { fieldProblem, isError, malformed, toFindings, type Finding, type Problem } from './finding.js';
import type { ObjectIndex } from './index/object-index.js';
import { readItem, resourceOf, type Item } from './item.js';
import { judge } from './judge.js';
import { isDnsLabel, isDnsSubdomain } from './syntax.js';
import { unknownFields } from './unknown-fields.js';

/** An object that no API server has seen yet. */
export interface Manifest {
  readonly item: Item;
  /** What the API server would refuse before calling us. */
  readonly problems: readonly Problem[];
}

/** Nothing for an object of another kind. */
export function readManifest(object: unknown, position: number, namespace?: string): Manifest | undefined {
  const resource = resourceOf(object);
  if (!resource) return undefined;
  const item = readItem(resource, withName(object as KubeObject, position), namespace);
  // Whether a pool or an objective is valid is for its own project's tools to say.
  if (resource !== BINDINGS && resource !== CLUSTER_SPIFFE_IDS) return { item, problems: [] };
  const problems = unknownFields(item, object);
  const invalid = (field: string, complaint: string): void => {
    problems.push(fieldProblem('InvalidSpec', item, ['metadata', field], complaint));
  };
  const { apiVersion } = object as KubeObject;
  if (apiVersion !== resource.apiVersion) {
    problems.push(fieldProblem('InvalidSpec', item, ['apiVersion'], `must be ${resource.apiVersion}.`));
  }
  if (item.spec && !isDnsSubdomain(item.name)) {
    invalid('name', 'must be 1 to 253 lower-case letters, digits, "-" and ".".');
  }
  if (resource.namespaced && !isDnsLabel(item.namespace)) {
    invalid('namespace', 'must be 1 to 63 lower-case letters, digits and "-".');
  }
  return { item, problems };
}

/** Each manifest with a `generateName` becomes an object of its own. */
function withName(object: KubeObject, position: number): KubeObject {
  const { name, generateName } = object.metadata ?? {};
  if (name || typeof generateName !== 'string') return object;
  return { ...object, metadata: { ...object.metadata, name: `${generateName}${position}` } };
}

/**
 * Lays the manifests over the index and judges each against the result. Of two manifests for one object
 * the later counts for the others, and both are judged.
 */
export function judgeTogether(manifests: readonly Manifest[], index: ObjectIndex): Finding[] {
  const replaced = manifests.map(({ item }) => index.get(item));
  const hasStoredBindings = index.items(BINDINGS).size > 0;
  index.putAll(manifests.map(({ item }) => item));
  const all = manifests.flatMap(({ item, problems }, position) => {
    const before = replaced[position];
    let findings = hasStoredBindings ? judge(item, before, index).findings : judgeAtRest(item, before, index);
    // The webhook passes an update that leaves the spec alone.
    if (before?.spec && isDeepStrictEqual(withDefaults(before), withDefaults(item))) {
      findings = findings.map((finding) => ({ ...finding, severity: 'warning' }));
    }
    return problems.length > 0 ? [...toFindings(item, problems), ...findings] : findings;
  });
  // A pool or objective answers only for the bindings that are not refused themselves.
  const refused = new Set(all.filter(isError).map(({ object }) => object));
  return all.filter(
    ({ object, related }) => !isReference(object) || !related.some((each) => refused.has(each)),
  );
}

function isReference({ kind }: Item): boolean {
  return kind === 'InferencePool' || kind === 'InferenceObjective';
}

/** Leaves out what a pool or objective does to its bindings, which are judged themselves. */
function judgeAtRest(item: Item, before: Item | undefined, index: ObjectIndex): readonly Finding[] {
  return isReference(item) ? toFindings(item, malformed(item)) : judge(item, before, index).findings;
}

/** A stored binding may have what the mutating webhook added to its manifest. */
function withDefaults(item: Item): unknown {
  if (item.kind !== 'InferenceIdentityBinding' || !item.spec) return item.spec;
  const { containerDiscriminator: container } = item.spec;
  return {
    mode: 'PerObjective',
    ...item.spec,
    containerDiscriminator: container && { type: 'ContainerName', ...container },
  };
}

/** The findings on everything that is stored. */
export function audit(items: Iterable<Item>, index: ObjectIndex): Finding[] {
  return [...items].flatMap((item) => (item.deleting ? [] : judgeAtRest(item, undefined, index)));
}

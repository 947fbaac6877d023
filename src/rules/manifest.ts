import type { KubeObject } from '../api/object.js';
import { BINDINGS, CLUSTER_SPIFFE_IDS } from '../api/resources.js';
import { readItem, resourceOf, type Item } from '../model/objects.js';
import { fieldProblem, type Problem } from '../model/problem.js';
import { isDnsLabel, isDnsSubdomain } from '../syntax/names.js';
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

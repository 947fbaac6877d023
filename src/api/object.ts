import type { Resource } from './resources.js';

export type Labels = Record<string, string>;

export interface Metadata {
  name?: string;
  generateName?: string;
  namespace?: string;
  uid?: string;
  resourceVersion?: string;
  generation?: number;
  deletionTimestamp?: string;
  labels?: Labels;
  annotations?: Record<string, string>;
  finalizers?: string[];
  managedFields?: { manager?: string; operation: string; subresource?: string; fieldsV1?: unknown }[];
}

export interface KubeObject {
  apiVersion?: string;
  kind?: string;
  metadata: Metadata;
  spec?: unknown;
  status?: unknown;
}

/** Where one object lives. The namespace is empty for a cluster-scoped one. */
export interface Address {
  readonly resource: Resource;
  readonly namespace: string;
  readonly name: string;
  /** `keyOf` the two, if it is at hand. A string that is made anew has to be hashed anew. */
  readonly key?: string;
}

/** Names an object within its resource. */
export function keyOf(namespace: string, name: string): string {
  return namespace ? `${namespace}/${name}` : name;
}

/** Names an object within the cluster. */
export function addressKey({ resource, namespace, name }: Address): string {
  return `${resource.name}/${keyOf(namespace, name)}`;
}

/** Resource versions of one resource are ordered, but can outgrow a Number. */
export function isNewer(version: string, than: string): boolean {
  return version.length === than.length ? version > than : version.length > than.length;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Without recursion, since a user's JSON can be nested deeper than the stack. */
export function isSameJson(a: unknown, b: unknown): boolean {
  const pairs: [unknown, unknown][] = [[a, b]];
  for (const [ours, theirs] of pairs) {
    if (ours === theirs) continue;
    if (typeof ours !== 'object' || typeof theirs !== 'object' || !ours || !theirs) return false;
    const keys = Object.keys(ours);
    if (Array.isArray(ours) !== Array.isArray(theirs) || keys.length !== Object.keys(theirs).length) {
      return false;
    }
    for (const key of keys) {
      if (!Object.hasOwn(theirs, key)) return false;
      pairs.push([Reflect.get(ours, key), Reflect.get(theirs, key)]);
    }
  }
  return true;
}

/** Whether some field manager wrote by server-side apply. */
export function hasApplier(metadata: Metadata | undefined): boolean {
  const managers = metadata?.managedFields;
  return Array.isArray(managers) && managers.some((each) => isRecord(each) && each.operation === 'Apply');
}

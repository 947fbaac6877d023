import { isRecord, isSameJson } from '../api/object.js';
import { CLUSTER_SPIFFE_IDS, STATIC_ENTRIES, type Resource } from '../api/resources.js';
import { parseGoDuration } from '../syntax/duration.js';

/**
 * Whether an update leaves a spec as it was. A Go client that only relabels one of SPIRE's objects sends it back
 * with `ttl: 0s` added, with `1h` spelled `1h0m0s`, and without `admin: false`.
 */
export function isSameSpec(resource: Resource, a: unknown, b: unknown): boolean {
  const isSpires = resource === CLUSTER_SPIFFE_IDS || resource === STATIC_ENTRIES;
  return isSameJson(a, b) || (isSpires && isSameJson(asGoReads(a), asGoReads(b)));
}

function asGoReads(spec: unknown): unknown {
  if (!isRecord(spec)) return spec;
  const fields = Object.entries(spec).map(([key, value]): [string, unknown] => [
    key,
    /ttl$/i.test(key) && typeof value === 'string' ? (parseGoDuration(value) ?? [value]) : value,
  ]);
  return Object.fromEntries(fields.filter(([, value]) => (Array.isArray(value) ? value.length > 0 : value)));
}

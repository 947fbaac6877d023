import { isRecord, isSameJson } from '../api/object.js';
import { SELECTING, type Resource } from '../api/resources.js';
import { parseGoDuration } from '../syntax/duration.js';
import { isWithinLimits } from './limits.js';

/**
 * Whether an update leaves a spec as it was. A Go client that only relabels one of SPIRE's objects sends it back
 * with `ttl: 0s` added, with `1h` spelled `1h0m0s`, and without `admin: false` or an empty `matchLabels`.
 */
export function isSameSpec(resource: Resource, a: unknown, b: unknown): boolean {
  if (isSameJson(a, b)) return true;
  return !SELECTING.includes(resource) && isWithinLimits([a, b]) && isSameJson(asGoReads(a), asGoReads(b));
}

/** Without the fields that have their zero value. */
function asGoReads(value: unknown, name: string = ''): unknown {
  if (/ttl$/i.test(name) && typeof value === 'string') return parseGoDuration(value) ?? [value];
  if (Array.isArray(value)) return value.map((each) => asGoReads(each));
  // An empty label is a label.
  if (!isRecord(value) || name === 'matchLabels') return value;
  const fields = Object.entries(value).map(([key, inner]) => [key, asGoReads(inner, key)] as const);
  return Object.fromEntries(fields.filter(([, inner]) => !isZero(inner)));
}

function isZero(value: unknown): boolean {
  return !value || (typeof value === 'object' && Object.keys(value).length === 0);
}

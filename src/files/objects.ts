import { isRecord } from '../api/object.js';
import type { Path } from '../api/schema.js';
import { MAX_DEPTH, MAX_VALUES, TOO_DEEP, Unreadable } from './limits.js';

/** The objects in a document, with the path to each: itself, or the items of a List. */
export function* objectsIn(
  value: unknown,
  path: Path = [],
): Generator<{ object: Record<string, unknown>; path: Path }> {
  if (!isRecord(value)) return;
  if (path.length > MAX_DEPTH) throw new Unreadable(TOO_DEEP);
  const { apiVersion, kind, items } = value;
  // To kubectl, whatever has a kind and items is a List.
  if (typeof kind !== 'string' || !Array.isArray(items)) return yield { object: value, path };
  if (!kind.endsWith('List') && 'spec' in value) return yield { object: value, path };
  // The items of a typed list may leave out what the list implies.
  const implied = kind === 'List' ? {} : { apiVersion, kind: kind.replace(/List$/, '') };
  for (const [position, item] of items.entries()) {
    if (isRecord(item)) yield* objectsIn({ ...implied, ...item }, [...path, 'items', position]);
  }
}

/**
 * The object without its null fields, which the API server drops. Only what held one is copied.
 * Refuses what is too large to walk.
 */
export function withoutNulls(object: Record<string, unknown>): Record<string, unknown> {
  let values = 0;
  function clean(value: unknown, depth: number): unknown {
    if (++values > MAX_VALUES) throw new Unreadable(`has an object of more than ${MAX_VALUES} values.`);
    if (typeof value !== 'object' || value === null) return value;
    if (depth > MAX_DEPTH) throw new Unreadable(TOO_DEEP);
    if (Array.isArray(value)) {
      const entries = value.map((each) => clean(each, depth + 1));
      return entries.some((each, position) => each !== value[position]) ? entries : value;
    }
    const given = value as Record<string, unknown>;
    let fields = given;
    for (const key in given) {
      const inner = clean(given[key], depth + 1) ?? null;
      if (inner !== null && inner === given[key]) continue;
      if (fields === given) fields = { ...given };
      if (inner === null) delete fields[key];
      else fields[key] = inner;
    }
    return fields;
  }
  return clean(object, 0) as Record<string, unknown>;
}

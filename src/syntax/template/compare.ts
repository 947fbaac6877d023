import { fail } from './error.js';
import { Unknown, type Value } from './value.js';

// Go's comparisons. Each gives nothing when the answer is unknown.

const isBasic = ({ type }: Value): boolean => ['string', 'int', 'float', 'bool'].includes(type.kind);
const isNil = ({ type, data }: Value): boolean => type.kind !== 'struct' && data === undefined;
const isUnknown = ({ data }: Value): boolean => data instanceof Unknown;

function incomparable(a: Value, b: Value): never {
  return fail(`${a.type.name} cannot be compared with ${b.type.name}`);
}

export function equals(a: Value, b: Value): boolean | undefined {
  const kinds = [a.type.kind, b.type.kind];
  if (kinds.includes('opaque')) return undefined;
  if (kinds[0] !== kinds[1] && !kinds.includes('nil')) incomparable(a, b);
  if (isUnknown(a) || isUnknown(b)) return undefined;
  if (isBasic(a) || isBasic(b)) return a.data === b.data;
  if (isNil(a) || isNil(b)) return isNil(a) === isNil(b);
  // That would take the addresses of pointers, and the private fields of structs.
  return kinds[0] === 'map' || kinds[0] === 'slice' ? incomparable(a, b) : undefined;
}

export function isLess(a: Value, b: Value): boolean | undefined {
  const kinds = [a.type.kind, b.type.kind].filter((kind) => kind !== 'opaque');
  const isOrdered = kinds.every((kind) => kind === kinds[0] && ['string', 'int', 'float'].includes(kind));
  if (!isOrdered) incomparable(a, b);
  return isUnknown(a) || isUnknown(b) ? undefined : (a.data as string) < (b.data as string);
}

export function isAtMost(a: Value, b: Value): boolean | undefined {
  return isLess(a, b) || equals(a, b);
}

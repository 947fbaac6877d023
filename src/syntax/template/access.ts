import { quote } from '../../text/quote.js';
import { toText, type Bytes } from './bytes.js';
import { fail } from './error.js';
import {
  BYTE,
  fieldOf,
  indirect,
  INT,
  intValue,
  labelOf,
  lengthOf,
  NIL,
  OPAQUE,
  own,
  read,
  STRING,
  Unknown,
  unknownValue,
  type Field,
  type Struct,
  type Type,
  type Value,
} from './value.js';

// Taking a field, an element or a part of a value.

/** An unknown entry of a map of strings. It is told from other opaque types by identity. */
const STRING_OR_NIL: Type = { ...OPAQUE };

/** Go looks into embedded structs too. */
function findField({ fields }: Struct, name: string): Field | undefined {
  let found = fields.get(name);
  if (found) return found;
  for (const { key, type } of fields.values()) {
    if (!key && type.kind === 'struct') found ??= findField(type, name);
  }
  return found;
}

export function member(receiver: Value, name: string, hasArguments: boolean): Value {
  // A string has no fields, so only a key that is missing gets any further.
  if (receiver.type.kind === 'nil' || receiver.type === STRING_OR_NIL) return NIL;
  const value = indirect(receiver);
  const { data } = value;
  const type = value.type.kind === 'pointer' ? value.type.element : value.type;
  const opaque = (as: Type = OPAQUE): Value => unknownValue(as, `${labelOf(value)}.${name}`);
  if (type.kind === 'opaque') return opaque();
  if (type.kind !== 'struct' && (type.kind !== 'map' || type.key.name !== 'string')) {
    fail(`${type.name} has no field ${quote(name)}`);
  }
  if (type.kind === 'struct') {
    const field = findField(type, name) ?? type.methods.get(name);
    if (!field && type.methods.has(name)) return opaque();
    if (!field) {
      const missing = { name, struct: type.name, known: [...type.fields.keys()] };
      fail(`${type.name} has no field ${quote(name)}`, missing);
    }
    if (value.type.kind === 'pointer') fail(`the ${type.name} that should have ${quote(name)} is not set`);
    if (!hasArguments) return fieldOf(value, name, field);
  } else if (!hasArguments) {
    // A missing key gives no value, which is of another type than an empty one.
    if (data instanceof Unknown) return opaque(type.element === STRING ? STRING_OR_NIL : OPAQUE);
    return own(data, name) === undefined ? NIL : read(type.element, own(data, name));
  }
  return fail(`${quote(name)} is no function, and takes no arguments`);
}

/** Nothing when it is unknown. */
function positionOf({ type, data }: Value, limit: number): number | undefined {
  if (type.kind !== 'int' && type.kind !== 'opaque') fail(`${type.name} is no position`);
  if (typeof data !== 'bigint') return undefined;
  return data < 0 || data > limit ? fail(`position ${data} is out of range`) : Number(data);
}

function sizeOf(value: Value): number {
  return value.data instanceof Unknown ? Infinity : lengthOf(value);
}

export function element(collection: Value, key: Value): Value {
  const value = indirect(collection);
  const { type, data } = value;
  const label = (): string => `${labelOf(value)}[${labelOf(key)}]`;
  if (type.kind === 'opaque') return unknownValue(OPAQUE, label());
  if (type.kind === 'map') {
    if (key.type.name !== type.key.name && key.type.kind !== 'opaque') {
      fail(`the keys of ${type.name} are not of type ${key.type.name}`);
    }
    if (data instanceof Unknown || key.data instanceof Unknown) return unknownValue(type.element, label());
    return read(type.element, own(data, toText(key.data as Bytes)));
  }
  if (type.kind !== 'slice' && type.kind !== 'string') fail(`${type.name} cannot be indexed`);
  const at = positionOf(key, sizeOf(value) - 1);
  if (at === undefined || data instanceof Unknown) {
    return unknownValue(type.kind === 'slice' ? type.element : BYTE, label());
  }
  if (type.kind === 'slice') return read(type.element, (data as unknown[])[at]);
  return intValue((data as Bytes).charCodeAt(at), BYTE);
}

export function slice(whole: Value, bounds: readonly Value[]): Value {
  const value = indirect(whole);
  const { type, data } = value;
  const unknown = (): Value => unknownValue(type, `${labelOf(value)}[${bounds.map(labelOf).join(':')}]`);
  if (!['slice', 'string', 'opaque'].includes(type.kind)) fail(`${type.name} cannot be sliced`);
  if (bounds.length > (type.kind === 'string' ? 2 : 3)) fail('slice has too many positions');
  const size = sizeOf(value);
  // A list can be sliced up to its capacity, which depends on how it was decoded.
  const positions = bounds.map((bound) => positionOf(bound, type.kind === 'slice' && data ? Infinity : size));
  if (positions.includes(undefined)) return unknown();
  const [from = 0, to = size, capacity = to] = positions;
  if (from > to || to > capacity) fail('the positions of slice are out of order');
  if (data instanceof Unknown || capacity > size) return unknown();
  return { type, data: (data as Bytes | unknown[] | undefined)?.slice(from, to) };
}

export function length(collection: Value): Value {
  const value = indirect(collection);
  if (!['slice', 'string', 'map', 'opaque'].includes(value.type.kind)) {
    fail(`${value.type.name} has no length`);
  }
  return value.data instanceof Unknown
    ? unknownValue(INT, `len(${labelOf(value)})`)
    : intValue(lengthOf(value));
}

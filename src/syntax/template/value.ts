import { isRecord } from '../../api/object.js';
import { clip } from '../../text/quote.js';
import { toBytes, type Bytes } from './bytes.js';

// Go's types, laid over JSON data. Only what a type declares can be reached.

export type Type =
  /** `opaque` is a type that we do not model, and `nil` is that of a missing value. */
  | { readonly kind: 'string' | 'bool' | 'int' | 'float' | 'opaque' | 'nil'; readonly name: string }
  | { readonly kind: 'slice' | 'pointer'; readonly name: string; readonly element: Type }
  | { readonly kind: 'map'; readonly name: string; readonly key: Type; readonly element: Type }
  | Struct;

export interface Struct {
  readonly kind: 'struct';
  readonly name: string;
  readonly fields: ReadonlyMap<string, Field>;
  /** A getter has the field that it returns. What other methods return is unknown. */
  readonly methods: ReadonlyMap<string, Field | undefined>;
}

export interface Field {
  readonly type: Type;
  /** Where it is in the data. An embedded struct has no key: it shares its parent's object. */
  readonly key: string;
}

export const STRING: Type = { kind: 'string', name: 'string' };
export const BOOL: Type = { kind: 'bool', name: 'bool' };
export const INT: Type = { kind: 'int', name: 'int' };
export const BYTE: Type = { kind: 'int', name: 'uint8' };
export const FLOAT: Type = { kind: 'float', name: 'float64' };
export const OPAQUE: Type = { kind: 'opaque', name: 'unknown' };

/** Stands anywhere in the data for what cannot be known yet, such as the name of a Deployment's next pod. */
export class Unknown {
  readonly label: string;

  constructor(
    label: string,
    /** It is known not to be empty, and if it is text, to be a plain name. */
    readonly isPresent: boolean = false,
    /** For text of which some is known. */
    readonly parts?: readonly (Bytes | Unknown)[],
  ) {
    this.label = clip(label, 200);
  }
}

/** Its data is `Bytes`, a bigint, a number, a boolean, JSON for the rest, `undefined` for nil, or an `Unknown`. */
export interface Value {
  readonly type: Type;
  readonly data: unknown;
}

export const NIL: Value = { type: { kind: 'nil', name: '<nil>' }, data: undefined };

export const stringValue = (data: Bytes | Unknown): Value => ({ type: STRING, data });
export const boolValue = (data: boolean): Value => ({ type: BOOL, data });
export const intValue = (data: number | bigint, type: Type = INT): Value => ({ type, data: BigInt(data) });
export const unknownValue = (type: Type, label: string): Value => ({ type, data: new Unknown(label) });

/** Data that is absent, or does not fit the type, is the type's zero value. */
export function read(type: Type, json: unknown): Value {
  if (json instanceof Unknown) return { type, data: json };
  switch (type.kind) {
    case 'string':
      return { type, data: typeof json === 'string' ? toBytes(json) : '' };
    case 'bool':
      return { type, data: json === true };
    case 'int':
      return intValue(Number.isInteger(json) ? (json as number) : 0, type);
    case 'slice':
      return { type, data: Array.isArray(json) ? json : undefined };
    case 'map':
    case 'struct':
      return { type, data: isRecord(json) ? json : undefined };
    case 'pointer':
      return { type, data: json ?? undefined };
    default:
      return unknownValue(OPAQUE, type.name);
  }
}

export function own(data: unknown, key: string): unknown {
  return isRecord(data) && Object.hasOwn(data, key) ? data[key] : undefined;
}

export function fieldOf({ data }: Value, name: string, { type, key }: Field): Value {
  if (data instanceof Unknown) return unknownValue(type, `${data.label}.${name}`);
  return read(type, key ? own(data, key) : data);
}

/** What a pointer points to. A nil pointer stays as it is. */
export function indirect(value: Value): Value {
  const { type, data } = value;
  return type.kind === 'pointer' && data !== undefined ? read(type.element, data) : value;
}

export function lengthOf({ type, data }: Value): number {
  return type.kind === 'map' ? Object.keys(data ?? {}).length : ((data ?? '') as Bytes | unknown[]).length;
}

/** The keys and elements of a slice, or of a map in the order of its keys. */
export function entriesOf({ type, data }: Value): [Value, Value][] {
  if (type.kind === 'slice') {
    return ((data ?? []) as unknown[]).map((each, at) => [intValue(at), read(type.element, each)]);
  }
  if (type.kind !== 'map') return [];
  return Object.entries(data ?? {})
    .map(([key, each]): [Value, Value] => [read(type.key, key), read(type.element, each)])
    .sort(([a], [b]) => ((a.data as Bytes) < (b.data as Bytes) ? -1 : 1));
}

/** Nothing when it is unknown. */
export function truthOf(value: Value): boolean | undefined {
  const { type, data } = value;
  if (type.kind === 'struct') return true;
  if (data instanceof Unknown) return data.isPresent || undefined;
  if (type.kind === 'pointer') return data !== undefined;
  return type.kind === 'map' || type.kind === 'slice' ? lengthOf(value) > 0 : Boolean(data);
}

/** Names a value within the label of an unknown one that was made from it. */
export function labelOf({ type, data }: Value): string {
  if (data instanceof Unknown) return data.label;
  if (typeof data === 'string') return JSON.stringify(clip(data, 100));
  return typeof data === 'bigint' ? String(data) : type.name;
}

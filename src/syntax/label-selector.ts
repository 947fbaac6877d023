import type { LabelSelector } from '../api/clusterspiffeid.js';
import type { Labels } from '../api/object.js';

/** What a selector accepts for one label. */
export interface Constraint {
  readonly absent: boolean;
  /** The accepted values, or `undefined` for any that is not in `except`. */
  readonly only: ReadonlySet<string> | undefined;
  readonly except: ReadonlySet<string>;
}

/** A label selector in normal form. Labels are independent, so it can be compared key by key. */
export type Constraints = ReadonlyMap<string, Constraint>;

const NONE: ReadonlySet<string> = new Set();
const ANYTHING: Constraint = { absent: true, only: undefined, except: NONE };

/** What all of the selectors accept. An absent selector accepts everything. */
export function constraintsOf(...selectors: (LabelSelector | undefined)[]): Constraints {
  const constraints = new Map<string, Constraint>();
  const excluded = new Map<string, Set<string>>();
  function add(key: string, operator: string, values: readonly string[]): void {
    const { absent, only } = constraints.get(key) ?? ANYTHING;
    if (operator === 'NotIn') {
      const except = excluded.get(key) ?? new Set();
      for (const value of values) except.add(value);
      excluded.set(key, except);
    }
    const kept = operator === 'In' ? new Set(values.filter((value) => only?.has(value) ?? true)) : only;
    constraints.set(key, {
      absent: absent && operator !== 'In' && operator !== 'Exists',
      only: operator === 'DoesNotExist' ? NONE : kept,
      except: NONE,
    });
  }
  for (const { matchLabels = {}, matchExpressions = [] } of selectors.map((selector) => selector ?? {})) {
    for (const [key, value] of Object.entries(matchLabels)) add(key, 'In', [value]);
    for (const { key, operator, values = [] } of matchExpressions) add(key, operator, values);
  }
  for (const [key, except] of excluded) {
    const { absent, only } = constraints.get(key) ?? ANYTHING;
    const left = only && new Set([...only].filter((value) => !except.has(value)));
    constraints.set(key, { absent, only: left, except: left ? NONE : except });
  }
  return constraints;
}

export function accepts({ absent, only, except }: Constraint, value: string | undefined): boolean {
  if (value === undefined) return absent;
  return only ? only.has(value) : !except.has(value);
}

export function matches(constraints: Constraints, labels: Labels): boolean {
  return [...constraints].every(([key, each]) =>
    accepts(each, Object.hasOwn(labels, key) ? labels[key] : undefined),
  );
}

/** A label that can neither be absent nor have any value. */
export function impossibleKey(constraints: Constraints): string | undefined {
  for (const [key, { absent, only }] of constraints) if (!absent && only?.size === 0) return key;
  return undefined;
}

export function isUnsatisfiable(constraints: Constraints): boolean {
  return impossibleKey(constraints) !== undefined;
}

/** Whether some label set is accepted by both. */
export function intersects(a: Constraints, b: Constraints): boolean {
  for (const [key, ours] of a) {
    const theirs = b.get(key) ?? ANYTHING;
    const values = ours.only ?? theirs.only;
    if (!values || (ours.absent && theirs.absent)) continue;
    if (every(values, (value) => !accepts(ours, value) || !accepts(theirs, value))) return false;
  }
  return !isUnsatisfiable(b);
}

/** Whether every label set that `narrow` accepts is accepted by `wide`. */
export function implies(narrow: Constraints, wide: Constraints): boolean {
  for (const [key, required] of wide) {
    const { absent, only, except } = narrow.get(key) ?? ANYTHING;
    const valuesFit = only
      ? every(only, (value) => accepts(required, value))
      : !required.only && every(required.except, (value) => except.has(value));
    if (!valuesFit || (absent && !required.absent)) return isUnsatisfiable(narrow);
  }
  return true;
}

/** The values that a label is confined to, when it must be present. */
export function valuesFor(constraints: Constraints, key: string): readonly string[] | undefined {
  const { absent, only } = constraints.get(key) ?? ANYTHING;
  return absent ? undefined : only && [...only];
}

function every(values: Iterable<string>, passes: (value: string) => boolean): boolean {
  for (const value of values) if (!passes(value)) return false;
  return true;
}

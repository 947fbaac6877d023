import type { LabelSelector } from '../api/clusterspiffeid.js';
import type { Labels } from '../api/object.js';

/** What a selector accepts for one label. */
export interface Constraint {
  readonly absent: boolean;
  /** The accepted values, or `undefined` for any that is not in `except`. */
  readonly only: readonly string[] | undefined;
  readonly except: readonly string[];
}

/** A label selector in normal form. Labels are independent, so it can be compared key by key. */
export type Constraints = ReadonlyMap<string, Constraint>;

const ANYTHING: Constraint = { absent: true, only: undefined, except: [] };

function fromExpression(operator: string, values: readonly string[]): Constraint {
  if (operator === 'In') return { absent: false, only: [...new Set(values)], except: [] };
  if (operator === 'NotIn') return { absent: true, only: undefined, except: values };
  if (operator === 'Exists') return { absent: false, only: undefined, except: [] };
  return { absent: true, only: [], except: [] };
}

/** What all of the selectors accept. An absent selector accepts everything. */
export function constraintsOf(...selectors: (LabelSelector | undefined)[]): Constraints {
  const constraints = new Map<string, Constraint>();
  const add = (key: string, constraint: Constraint): void => {
    const earlier = constraints.get(key);
    constraints.set(key, earlier ? both(earlier, constraint) : constraint);
  };
  for (const { matchLabels = {}, matchExpressions = [] } of selectors.map((selector) => selector ?? {})) {
    for (const [key, value] of Object.entries(matchLabels)) add(key, fromExpression('In', [value]));
    for (const { key, operator, values = [] } of matchExpressions) add(key, fromExpression(operator, values));
  }
  return constraints;
}

function both(a: Constraint, b: Constraint): Constraint {
  const only = (a.only ?? b.only)?.filter((value) => accepts(a, value) && accepts(b, value));
  return { absent: a.absent && b.absent, only, except: only ? [] : [...a.except, ...b.except] };
}

export function accepts({ absent, only, except }: Constraint, value: string | undefined): boolean {
  if (value === undefined) return absent;
  return only ? only.includes(value) : !except.includes(value);
}

export function matches(constraints: Constraints, labels: Labels): boolean {
  return [...constraints].every(([key, each]) =>
    accepts(each, Object.hasOwn(labels, key) ? labels[key] : undefined),
  );
}

export function isUnsatisfiable(constraints: Constraints): boolean {
  return [...constraints.values()].some(({ absent, only }) => !absent && only?.length === 0);
}

/** Whether every label set that `narrow` accepts is accepted by `wide`. */
export function implies(narrow: Constraints, wide: Constraints): boolean {
  for (const [key, required] of wide) {
    const { absent, only, except } = narrow.get(key) ?? ANYTHING;
    const valuesFit = only
      ? only.every((value) => accepts(required, value))
      : !required.only && required.except.every((value) => except.includes(value));
    if (!valuesFit || (absent && !required.absent)) return isUnsatisfiable(narrow);
  }
  return true;
}

/** The values that a label is confined to, when it must be present. */
export function valuesFor(constraints: Constraints, key: string): readonly string[] | undefined {
  const constraint = constraints.get(key);
  return constraint?.absent ? undefined : constraint?.only;
}

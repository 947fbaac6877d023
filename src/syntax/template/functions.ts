import { element, length, slice } from './access.js';
import type { Bytes } from './bytes.js';
import { equals, isAtMost, isLess } from './compare.js';
import { fail } from './error.js';
import { Output, type Budget } from './output.js';
import { html, js, print, printable, println, urlquery } from './print.js';
import { printf } from './printf.js';
import {
  BOOL,
  boolValue,
  indirect,
  labelOf,
  NIL,
  STRING,
  stringValue,
  truthOf,
  Unknown,
  unknownValue,
  type Value,
} from './value.js';

/** A result of `undefined` is a truth that is unknown. */
type Body = (values: readonly Value[], budget: Budget) => Value | boolean | undefined;

const negate = (truth: boolean | undefined): boolean | undefined => (truth === undefined ? truth : !truth);

function binary(compare: (a: Value, b: Value) => boolean | undefined): Body {
  return ([a = NIL, b = NIL]) => compare(a, b);
}

function written(budget: Budget, write: (out: Output) => void): Value {
  const out = new Output(budget);
  write(out);
  return stringValue(out.result);
}

function escaper(escape: (text: Bytes) => Bytes): Body {
  return (values, budget) => {
    const { data } = written(budget, (out) => print(out, values.map(printable)));
    if (data instanceof Unknown) return unknownValue(STRING, `${escape.name}(${data.label})`);
    return written(budget, (out) => out.write(escape(data as Bytes)));
  };
}

const equalsAny: Body = ([first = NIL, ...others]) => {
  for (const other of others) {
    const isEqual = equals(first, other);
    if (isEqual !== false) return isEqual;
  }
  return false;
};

const index: Body = ([collection = NIL, ...keys]) =>
  collection.type.kind === 'nil'
    ? fail('a missing value cannot be indexed')
    : keys.reduce(element, collection);

const sprintf: Body = ([first = NIL, ...values], budget) => {
  const { type, data } = indirect(first);
  if (type !== STRING && type.kind !== 'opaque') fail(`the format of printf is ${type.name}, not string`);
  if (data instanceof Unknown) return unknownValue(STRING, `printf(${data.label})`);
  return written(budget, (out) => printf(out, data as Bytes, values));
};

/** The fewest and the most arguments of each, and its body. The evaluator has those of `and` and `or`. */
const FUNCTIONS = new Map<string, [fewest: number, most: number, body?: Body]>([
  ['and', [1, Infinity]],
  ['or', [1, Infinity]],
  ['not', [1, 1, ([value = NIL]) => negate(truthOf(value))]],
  ['eq', [2, Infinity, equalsAny]],
  ['ne', [2, 2, binary((a, b) => negate(equals(a, b)))]],
  ['lt', [2, 2, binary(isLess)]],
  ['le', [2, 2, binary(isAtMost)]],
  ['gt', [2, 2, binary((a, b) => negate(isAtMost(a, b)))]],
  ['ge', [2, 2, binary((a, b) => negate(isLess(a, b)))]],
  ['len', [1, 1, ([value = NIL]) => length(value)]],
  ['index', [1, Infinity, index]],
  ['slice', [1, Infinity, ([value = NIL, ...bounds]) => slice(value, bounds)]],
  ['print', [0, Infinity, (values, budget) => written(budget, (out) => print(out, values))]],
  ['println', [0, Infinity, (values, budget) => written(budget, (out) => println(out, values))]],
  ['printf', [1, Infinity, sprintf]],
  ['html', [0, Infinity, escaper(html)]],
  ['js', [0, Infinity, escaper(js)]],
  ['urlquery', [0, Infinity, escaper(urlquery)]],
  ['call', [1, Infinity, () => fail('the data holds no function to call')]],
]);

export function isFunction(name: string): boolean {
  return FUNCTIONS.has(name);
}

export function checkArity(name: string, count: number): void {
  const [fewest = 0, most = 0] = FUNCTIONS.get(name) ?? [];
  if (count >= fewest && count <= most) return;
  fail(
    `${name} takes ${most > fewest ? 'at least ' : ''}${fewest} argument${fewest > 1 ? 's' : ''}, not ${count}`,
  );
}

export function call(name: string, values: readonly Value[], budget: Budget): Value {
  const result = FUNCTIONS.get(name)?.[2]?.(values, budget);
  if (result === undefined) return unknownValue(BOOL, `${name}(${values.map(labelOf).join(', ')})`);
  return typeof result === 'boolean' ? boolValue(result) : result;
}

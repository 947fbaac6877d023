import { runesOf, toBytes, toText, type Bytes } from './bytes.js';
import { giveUp } from './error.js';
import { format, PLAIN } from './format.js';
import type { Output } from './output.js';
import { Unknown, type Value } from './value.js';

/** Go stops reading a width above this. */
const MAX_NUMBER = 1e6;

/** Go's `fmt.Sprintf`, with the complaints that it writes into its result. */
export function printf(out: Output, pattern: Bytes, values: readonly Value[]): void {
  let at = 0;
  let next = 0;
  // Whether an index such as `[2]` has just been read, and whether this verb's indexes are sound.
  let [afterIndex, isSound, isReordered] = [false, true, false];

  function take(token: RegExp): string {
    token.lastIndex = at;
    const text = token.exec(pattern)?.[0] ?? '';
    at += text.length;
    return text;
  }

  function index(): boolean {
    if (pattern[at] !== '[') return false;
    out.budget.spendBytes(pattern.length - at);
    const text = take(pattern.length - at < 3 ? /\[/y : /\[(?:[^\]]*\])?/y);
    const position = /^\[\d+\]$/.test(text) && isShort(text.slice(1, -1)) ? Number(text.slice(1, -1)) : -1;
    if (position >= 1 && position <= values.length) next = position - 1;
    else isSound = false;
    isReordered = true;
    return position >= 0;
  }

  function literalNumber(): number | undefined {
    const digits = take(/\d+/y);
    if (isShort(digits)) return digits ? Number(digits) : undefined;
    at = pattern.length;
    return undefined;
  }

  function argumentNumber(): number | undefined {
    const data = next < values.length ? values[next++]?.data : undefined;
    if (data instanceof Unknown) giveUp('a width is unknown');
    afterIndex = false;
    return typeof data === 'bigint' && Math.abs(Number(data)) <= MAX_NUMBER ? Number(data) : undefined;
  }

  for (out.write(take(/[^%]*/y)); take(/%/y); out.write(take(/[^%]*/y))) {
    let flags = take(/[-+# 0]*/y);
    let width, precision;
    isSound = true;
    afterIndex = index();
    if (take(/\*/y)) {
      width = argumentNumber();
      if (width === undefined) out.write('%!(BADWIDTH)');
      else if (width < 0) [width, flags] = [-width, `${flags}-`];
    } else if ((width = literalNumber()) !== undefined && afterIndex) isSound = false;
    if (take(/\.(?=[^])/y)) {
      if (afterIndex) isSound = false;
      afterIndex = index();
      precision = take(/\*/y) ? (argumentNumber() ?? -1) : (literalNumber() ?? 0);
      if (precision < 0) out.write('%!(BADPREC)');
      if (precision < 0) precision = undefined;
    }
    if (!afterIndex) index();
    out.budget.spend();
    out.budget.spendBytes(flags.length + (width ?? 0) + (precision ?? 0));

    const [rune = ''] = runesOf(pattern.slice(at, at + 4));
    const letter = toBytes(toText(rune));
    const value = values[next];
    at += rune.length;
    if (!letter) out.write('%!(NOVERB)');
    else if (letter === '%') out.write('%');
    else if (!isSound || !value) out.write(`%!${letter}(${isSound ? 'MISSING' : 'BADINDEX'})`);
    else {
      const isPlain = letter === 'v' && !flags && width === undefined && precision === undefined;
      format(out, value, isPlain ? PLAIN : { letter, flags: [...new Set(flags)].join(''), width, precision });
      next++;
    }
  }
  if (!isReordered && next < values.length) writeExtra(out, values.slice(next));
}

function isShort(digits: string): boolean {
  return Number(digits.slice(0, -1)) <= MAX_NUMBER;
}

function writeExtra(out: Output, values: readonly Value[]): void {
  values.forEach((value, at) => {
    out.write(at === 0 ? '%!(EXTRA ' : ', ');
    if (value.type.kind === 'opaque') out.write(new Unknown('type'));
    else if (value.type.kind !== 'nil') out.write(`${value.type.name}=`);
    format(out, value, PLAIN);
  });
  out.write(')');
}

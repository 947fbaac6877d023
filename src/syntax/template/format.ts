import { hex, isCodePoint, isPrintable, runesOf, toBytes, toText, type Bytes } from './bytes.js';
import { ESCAPES } from './literals.js';
import type { Output } from './output.js';
import { entriesOf, fieldOf, indirect, labelOf, Unknown, type Struct, type Value } from './value.js';

// How Go's fmt writes one value.

export interface Verb {
  readonly letter: Bytes;
  readonly flags: string;
  readonly width?: number | undefined;
  readonly precision?: number | undefined;
}

export const PLAIN: Verb = { letter: 'v', flags: '' };

export function format(out: Output, value: Value, verb: Verb, depth: number = 0): void {
  const { type, data } = value;
  const { letter, flags } = verb;
  out.budget.spend();
  const unknown = (): void => out.write(new Unknown(`%${flags}${letter} of ${labelOf(value)}`));
  if (data instanceof Unknown) {
    const isPlain = letter === 'v' || (letter === 's' && (type.kind === 'string' || type.kind === 'map'));
    if (!isPlain || flags || verb.width || verb.precision !== undefined) return unknown();
    if (type.kind === 'struct') return formatStruct(out, value, type, verb, depth);
    if (type.kind !== 'map' && type.kind !== 'slice') return out.write(data);
    // The brackets are certain, and no ID may hold them.
    return [type.kind === 'map' ? 'map[' : '[', data, ']'].forEach((part) => out.write(part));
  }
  if (type.kind === 'nil') {
    return out.write('vT'.includes(letter) ? pad('<nil>', verb) : `%!${letter}(<nil>)`);
  }
  if (letter === 'T') return out.write(pad(truncate(type.name, verb), verb));
  // We do not model addresses, Go's syntax for values, or the verbs for floats.
  if (letter === 'p' || letter === 'w' || (letter === 'v' && flags.includes('#'))) return unknown();
  switch (type.kind) {
    case 'pointer':
      if (data === undefined) {
        return letter === 'v' && verb === PLAIN && !hasString(value) ? out.write('<nil>') : unknown();
      }
      if (depth > 0 || type.element.kind !== 'struct') return unknown();
      if (!hasString(value)) out.write('&');
      return format(out, indirect(value), verb, depth);
    case 'struct':
      return formatStruct(out, value, type, verb, depth);
    case 'slice':
    case 'map':
      out.write(type.kind === 'map' ? 'map[' : '[');
      entriesOf(value).forEach(([key, element], at) => {
        if (at > 0) out.write(' ');
        if (type.kind === 'map') {
          format(out, key, verb, depth + 1);
          out.write(':');
        }
        format(out, element, verb, depth + 1);
      });
      return out.write(']');
    case 'float':
      return letter === 'v' && verb === PLAIN ? out.write(shortest(data as number)) : unknown();
    default: {
      // `%+v` asks for the names of fields, not for a sign.
      const scalar = letter === 'v' ? { ...verb, flags: flags.replaceAll('+', '') } : verb;
      if (typeof data === 'string') out.budget.spendBytes(data.length);
      const text = formatScalar(data, scalar);
      out.write(text ?? `%!${letter}(${type.name}=${formatScalar(data, { ...scalar, letter: 'v' })})`);
    }
  }
}

function hasString({ type }: Value): boolean {
  return type.kind === 'pointer' && type.element.kind === 'struct' && type.element.methods.has('String');
}

function formatStruct(out: Output, value: Value, type: Struct, verb: Verb, depth: number): void {
  // Kubernetes' structs print themselves. We know only that it is in braces, which no ID may hold.
  const printsItself = type.methods.has('String');
  if (printsItself && verb !== PLAIN) return out.write(new Unknown(type.name));
  if (printsItself) out.write(new Unknown(type.name));
  out.write('{');
  [...(printsItself ? [] : type.fields)].forEach(([name, field], at) => {
    if (at > 0) out.write(' ');
    if (verb.letter === 'v' && verb.flags.includes('+')) out.write(`${name}:`);
    format(out, fieldOf(value, name, field), verb, depth + 1);
  });
  if (printsItself) out.write(new Unknown('its fields'));
  out.write('}');
}

/** Nothing when the verb does not fit the value. */
function formatScalar(data: unknown, verb: Verb): Bytes | undefined {
  if (typeof data === 'bigint') return formatInteger(data, verb);
  if (typeof data === 'string') return formatString(data, verb);
  return verb.letter === 't' || verb.letter === 'v' ? pad(String(data), verb) : undefined;
}

function formatString(text: Bytes, verb: Verb): Bytes | undefined {
  const { letter, flags, precision } = verb;
  if (letter === 's' || letter === 'v') return pad(truncate(text, verb), verb);
  if (letter === 'q') {
    const short = truncate(text, verb);
    const isRaw =
      flags.includes('#') &&
      toBytes(toText(short)) === short &&
      !/[`\ufeff]|(?![\t\x80-\x9f])\p{Cc}/u.test(toText(short));
    return pad(isRaw ? `\`${short}\`` : goQuote(short, '"', flags), verb);
  }
  if (letter !== 'x' && letter !== 'X') return undefined;
  const pairs = Array.from(text.slice(0, precision), (byte) => hex(byte.charCodeAt(0), 2));
  const prefix = flags.includes('#') && pairs.length > 0 ? '0x' : '';
  const digits = prefix + pairs.join(flags.includes(' ') ? ` ${prefix}` : '');
  return pad(letter === 'X' ? digits.toUpperCase() : digits, verb);
}

const BASES: Record<string, number> = { v: 10, d: 10, b: 2, o: 8, O: 8, x: 16, X: 16 };

function formatInteger(integer: bigint, verb: Verb): Bytes | undefined {
  const { letter, flags, width = 0, precision } = verb;
  const isChar = isCodePoint(Number(integer));
  const char = isChar ? String.fromCodePoint(Number(integer)) : '\ufffd';
  if (letter === 'c') return pad(toBytes(char), verb);
  if (letter === 'q') return pad(goQuote(toBytes(char), "'", flags), verb);
  const spaced = { ...verb, flags: flags.replaceAll('0', '') };
  if (letter === 'U') {
    const code = BigInt.asUintN(64, integer).toString(16).toUpperCase();
    const shown = flags.includes('#') && isChar && isPrintable(char) ? ` '${toBytes(char)}'` : '';
    return pad(`U+${code.padStart(Math.max(4, precision ?? 0), '0')}${shown}`, spaced);
  }
  const base = BASES[letter];
  if (!base) return undefined;
  if (precision === 0 && integer === 0n) return pad('', spaced);
  const sign = integer < 0n ? '-' : flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
  const fewest = precision ?? (flags.includes('0') && !flags.includes('-') ? width - sign.length : 0);
  let digits = (integer < 0n ? -integer : integer).toString(base).padStart(fewest, '0');
  if (flags.includes('#')) {
    digits = base === 8 ? digits.replace(/^0?/, '0') : { 2: '0b', 10: '', 16: '0x' }[base] + digits;
  }
  return pad(sign + (letter === 'O' ? '0o' : '') + (letter === 'X' ? digits.toUpperCase() : digits), spaced);
}

function shortest(number: number): string {
  const [digits, exponent] = number.toExponential().split('e');
  if (Number(exponent) < -4 || Number(exponent) >= 6) {
    return `${digits}e${exponent?.replace(/(?<=\D)\d$/, '0$&')}`;
  }
  return Object.is(number, -0) ? '-0' : String(number);
}

function goQuote(text: Bytes, delimiter: string, flags: string): Bytes {
  const escaped = runesOf(text).map((rune) => {
    const char = toText(rune);
    const code = char.codePointAt(0) ?? 0;
    const letter = rune === delimiter ? rune : Object.keys(ESCAPES).find((key) => ESCAPES[key] === rune);
    if (letter) return `\\${letter}`;
    if (rune.length === 1) return code < 0x7f && code >= 0x20 ? rune : `\\x${hex(rune.charCodeAt(0), 2)}`;
    if (isPrintable(char) && !flags.includes('+')) return rune;
    return code > 0xffff ? `\\U${hex(code, 8)}` : `\\u${hex(code, 4)}`;
  });
  return delimiter + escaped.join('') + delimiter;
}

function truncate(text: Bytes, { precision }: Verb): Bytes {
  return precision === undefined ? text : runesOf(text).slice(0, precision).join('');
}

function pad(text: Bytes, { flags, width }: Verb): Bytes {
  const missing = width ? Math.max(0, width - runesOf(text).length) : 0;
  return flags.includes('-')
    ? text + ' '.repeat(missing)
    : (flags.includes('0') ? '0' : ' ').repeat(missing) + text;
}

import { quote } from '../../text/quote.js';
import { isCodePoint, toBytes, type Bytes } from './bytes.js';
import { reject } from './error.js';
import { FLOAT, intValue, OPAQUE, unknownValue, type Value } from './value.js';

// Go's literals for strings, characters and numbers.

const ESCAPE = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|[0-3][0-7]{2}|[^])/g;

export const ESCAPES: Record<string, string> = {
  a: '\x07',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
  '\\': '\\',
};

function codeOf(escape: string, delimiter: string): number {
  const letter = escape.charAt(1);
  const code =
    escape.length === 2
      ? (letter === delimiter ? letter : ESCAPES[letter])?.charCodeAt(0)
      : /\d/.test(letter)
        ? parseInt(escape.slice(1), 8)
        : parseInt(escape.slice(2), 16);
  return code !== undefined && isCodePoint(code) ? code : reject(`${quote(escape)} is no escape sequence`);
}

export function unquote(literal: string): Bytes {
  const body = toBytes(literal.slice(1, -1));
  if (literal.startsWith('`')) return body.replaceAll('\r', '');
  return body.replace(ESCAPE, (escape) => {
    const char = String.fromCodePoint(codeOf(escape, '"'));
    return /^.u/i.test(escape) ? toBytes(char) : char;
  });
}

export function characterOf(literal: string): Value {
  const body = literal.slice(1, -1);
  if (body.match(ESCAPE)?.[0] === body) return intValue(codeOf(body, "'"));
  return /^[^]$/u.test(body)
    ? intValue(body.codePointAt(0) ?? 0)
    : reject(`${quote(literal)} is no character`);
}

const INTEGER = /^(?:0x[\da-f]+|0o[0-7]+|0b[01]+|0[0-7]*|[1-9]\d*)$/;
const DECIMAL = /^(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/;
const HEXADECIMAL = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([-+]?\d+)$/;

/** Without its sign, and without the underscores that may separate digits. */
function digitsOf(literal: string): string {
  const text = literal.toLowerCase().replace(/^[-+]/, '');
  return text.replace(text.startsWith('0x') ? /(?<=[\da-fx])_(?=[\da-f])/g : /(?<=[\dob])_(?=\d)/g, '');
}

function magnitudeOf(digits: string): number {
  const [, whole, fraction = '', exponent] = HEXADECIMAL.exec(digits) ?? [];
  if (whole === undefined) return DECIMAL.test(digits) ? Number(digits) : NaN;
  const mantissa = parseInt(whole + fraction, 16);
  return mantissa && mantissa * 2 ** (Number(exponent) - 4 * fraction.length);
}

/** Nothing for an integer that parses, but is too large to use. */
export function numberOf(literal: string): Value | undefined {
  const malformed = (): never => reject(`${quote(literal)} is no number`);
  if (literal.endsWith('i')) {
    const parts = literal.slice(0, -1).split(/(?<=[^ep])(?=[-+])/i);
    const isComplex = parts.every((part) => Number.isFinite(magnitudeOf(digitsOf(part))));
    return isComplex ? unknownValue(OPAQUE, literal) : malformed();
  }
  const digits = digitsOf(literal);
  const sign = literal.startsWith('-') ? -1 : 1;
  if (INTEGER.test(digits)) {
    const integer = BigInt(sign) * BigInt(digits.replace(/^0(?=\d)/, '0o'));
    // Go takes a signed hexadecimal with the digit E for a float.
    const looksFloat = /^[-+].*e/i.test(literal);
    if (BigInt.asIntN(64, integer) === integer) {
      return looksFloat ? { type: FLOAT, data: Number(integer) } : intValue(integer);
    }
    return /^\d/.test(literal) && integer < 2n ** 64n ? undefined : malformed();
  }
  const magnitude = /[.ep]/.test(digits) ? magnitudeOf(digits) : NaN;
  return Number.isFinite(magnitude) ? { type: FLOAT, data: sign * magnitude } : malformed();
}

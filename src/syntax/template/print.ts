import { hex, isPrintable, runesOf, toBytes, toText, type Bytes } from './bytes.js';
import { format, PLAIN } from './format.js';
import type { Output } from './output.js';
import { indirect, stringValue, Unknown, type Value } from './value.js';

// The built-in functions that write or escape text, `printf` aside.

/** A value as an action prints it. */
export function printable(value: Value): Value {
  if (value.type.kind === 'nil') return stringValue('<no value>');
  // An unknown pointer may be nil, which prints without braces.
  return value.data instanceof Unknown ? value : indirect(value);
}

/** A space goes between two values when neither is a string. */
export function print(out: Output, values: readonly Value[]): void {
  values.forEach((value, at) => {
    const kinds = [values[at - 1]?.type.kind ?? 'string', value.type.kind];
    if (!kinds.includes('string')) out.write(kinds.includes('opaque') ? new Unknown('space') : ' ');
    format(out, value, PLAIN);
  });
}

export function println(out: Output, values: readonly Value[]): void {
  values.forEach((value, at) => {
    if (at > 0) out.write(' ');
    format(out, value, PLAIN);
  });
  out.write('\n');
}

const HTML: Record<string, Bytes> = {
  '\0': toBytes('\ufffd'),
  '"': '&#34;',
  "'": '&#39;',
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
};

export function html(text: Bytes): Bytes {
  return Array.from(text, (byte) => HTML[byte] ?? byte).join('');
}

export function js(text: Bytes): Bytes {
  const escaped = runesOf(text).map((rune) => {
    const char = toText(rune);
    if ('\\\'"'.includes(rune)) return `\\${rune}`;
    const isSafe = !'<>&='.includes(rune) && (rune === '\x7f' || isPrintable(char));
    return isSafe ? rune : `\\u${hex(char.codePointAt(0) ?? 0, 4).toUpperCase()}`;
  });
  return escaped.join('');
}

export function urlquery(text: Bytes): Bytes {
  return text.replace(/[^\w.~-]/g, (byte) =>
    byte === ' ' ? '+' : `%${hex(byte.charCodeAt(0), 2).toUpperCase()}`,
  );
}

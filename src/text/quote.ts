import type { Path } from '../api/schema.js';

/** Room for the longest namespace and name. */
const MAX_QUOTED = 320;

// Control characters, line separators and the marks that reorder text on a terminal.
const UNPRINTABLE = /[\p{Cc}\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/gu;

/** Escapes whatever could start a new line or steer a terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function clip(text: string, length: number = MAX_QUOTED): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}

/** How a user's text enters a message: quoted, on one line and bounded. */
export function quote(text: string): string {
  return printable(JSON.stringify(clip(text)));
}

export function formatPath(path: Path): string {
  const steps = path.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    return /^\w{1,63}$/.test(step) ? `.${step}` : `[${quote(step)}]`;
  });
  return steps.join('').replace(/^\./, '');
}

/** Messages name this many objects, however many are involved. */
export const MAX_NAMED = 3;

/** "a", "a and b", or "a, b, c and others". */
export function enumerate(names: readonly string[]): string {
  const shown = names.length > MAX_NAMED ? [...names.slice(0, MAX_NAMED), 'others'] : names;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}

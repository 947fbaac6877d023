import { parseGoDuration } from './duration.js';

// What SPIRE's server refuses in a registration entry. Each defect ends a sentence about the value.

const MAX_HINT_BYTES = 1024;

export function hintDefect(hint: string): string | undefined {
  return Buffer.byteLength(hint) > MAX_HINT_BYTES ? `is longer than ${MAX_HINT_BYTES} bytes` : undefined;
}

/** The seconds that SPIRE's controller sends for a duration: it casts them to 32 bits. 0 is the server's default. */
export function ttlSeconds(duration: string | undefined): number {
  return (parseGoDuration(duration ?? '0') ?? 0) | 0;
}

export function ttlDefect(duration: string | undefined): string | undefined {
  if (ttlSeconds(duration) >= 0) return undefined;
  return duration?.startsWith('-') ? 'is negative' : 'is over 596,523 hours, which turns negative in 32 bits';
}

/** It is the controller that refuses this, while it renders. */
export function selectorDefect(selector: string): string | undefined {
  const colon = selector.indexOf(':');
  if (colon < 0) return 'has no ":" between a type and a value';
  if (colon === 0) return 'has no type';
  return colon === selector.length - 1 ? 'has no value' : undefined;
}

/** An entry has each selector, and each DNS name, at most once. */
export function firstRepeat(values: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return values.find((value) => seen.size === seen.add(value).size);
}

/** Each name is judged alone: an entry may have a wildcard beside a name that it covers. */
export function dnsNameDefect(name: string): string | undefined {
  if (/\P{ASCII}/u.test(name)) return 'is not ASCII';
  const domain = name.replace(/^\*\./, '').trim();
  if (domain.includes('*')) return 'has a wildcard that is not its whole first label';
  if (domain === '') return 'is empty';
  if (domain.endsWith('.')) return 'ends with a dot';
  if (domain.length > 253) return 'is longer than 253 characters';
  for (const label of domain.split('.')) {
    if (label === '') return 'has an empty label';
    if (label.length > 63) return 'has a label of more than 63 characters';
    if (/^-|-$/.test(label)) return 'has a label that begins or ends with "-"';
    // Punycode is taken to be sound.
    if (/^(?!xn)..--/s.test(label)) return 'has a label with "--" in third place';
  }
  return undefined;
}

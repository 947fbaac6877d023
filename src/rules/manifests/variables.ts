import { hash } from 'node:crypto';
import { isRecord } from '../../api/object.js';
import type { Path } from '../../api/schema.js';
import { clip, printable } from '../../text/quote.js';

// envsubst, Flux or kustomize fill in `${VAR}`, `$VAR` and `$(VAR)` later. Each variable is judged as a word of
// its own that is valid in any name, and `unproven.ts` then takes back the findings that depend on that word.

/** With what may follow the name, as in `${A:-${B:-${C}}}`. Each such expression has a value of its own. */
const BRACED = /\$\{[A-Za-z_](?:[^{}\n]|(?<=\$)\{(?:[^{}\n]|(?<=\$)\{[^{}\n]{0,200}\}){0,200}\}){0,1000}\}/;
/** In an action, `$name` is a variable of Go's, unless it continues a field's name. */
const IN_ACTION = anyOf(BRACED, /(?<=[.\w])\$(?:[A-Za-z_]\w*|\(\w+\))/);
const VARIABLE = anyOf(/\{\{[^]*?(?:\}\}|$)/, BRACED, /\$\([A-Za-z_][^$()\s]*\)/, /\$[A-Za-z_]\w*/);
const STAND_IN = /var[\da-f]{6}x/g;
/** A domain with a variable in it has to be ours, or SPIRE issues nothing. */
const DOMAIN = /^spiffe:\/\/[\w.-]{0,255}?(?:var[\da-f]{6}x[\w.-]{0,255}?)(?=\/)/;

function anyOf(...patterns: RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'), 'g');
}

/** `${NAME}` becomes `$(NAME)`, which YAML can read in a flow collection. An action stands in a string already. */
export function withoutBraces(text: string): string {
  return text.replace(anyOf(/\{\{.{0,1000}?\}\}/, BRACED), (found) =>
    found.startsWith('{{') ? found : `$(${found.slice(2, -1).replace(/[\s,()[\]{}$]/g, '_')})`,
  );
}

/** How each stand-in was written. */
export type Spellings = Map<string, string>;

/** The object with stand-ins, which are added to `spellings`, and the fields that hold them. */
export function fillVariables<T>(object: T, spellings: Spellings): { object: T; unknowns: Path[] } {
  const unknowns: Path[] = [];
  function standIn(found: string): string {
    if (found.startsWith('{{')) return found.replace(IN_ACTION, standIn);
    const name = /^\$[{(]/.test(found) ? found.slice(2, -1) : found.slice(1);
    const word = `var${hash('sha256', name).slice(0, 6)}x`;
    spellings.set(word, found);
    return word;
  }
  function fillText(text: string, path: Path): string {
    let filled = text.replace(VARIABLE, standIn);
    if (filled === text) return text;
    if (path.at(-1) === 'spiffeIDTemplate') filled = filled.replace(DOMAIN, 'spiffe://{{ .TrustDomain }}');
    if (hasStandIn(filled)) unknowns.push(path);
    return filled;
  }
  function fill(value: unknown, path: Path): unknown {
    if (typeof value === 'string') return fillText(value, path);
    if (Array.isArray(value)) return value.map((each, index) => fill(each, [...path, index]));
    if (!isRecord(value)) return value;
    const entries = Object.entries(value).map(([written, inner]) => {
      const key = fillText(written, [...path, written]);
      return [key, fill(inner, [...path, key])];
    });
    return Object.fromEntries(entries);
  }
  return { object: hasDollar(object) ? (fill(object, []) as T) : object, unknowns };
}

export function hasStandIn(text: string): boolean {
  return text.search(STAND_IN) >= 0;
}

function hasDollar(value: unknown): boolean {
  if (typeof value === 'string') return value.includes('$');
  if (typeof value !== 'object' || value === null) return false;
  for (const key in value) if (key.includes('$') || hasDollar(value[key as keyof object])) return true;
  return false;
}

/** A report with the variables written back into all of its text. */
export function respelled<T>(report: T, spellings: Spellings): T {
  if (spellings.size === 0) return report;
  function respell(value: unknown): unknown {
    if (typeof value === 'string') {
      return value.replace(STAND_IN, (word) => printable(clip(spellings.get(word) ?? word)));
    }
    if (Array.isArray(value)) return value.map(respell);
    if (!isRecord(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, respell(inner)]));
  }
  return respell(report) as T;
}

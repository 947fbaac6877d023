import { hash } from 'node:crypto';
import { isRecord } from '../api/object.js';
import type { Path } from '../api/schema.js';
import { clip, printable } from '../text/quote.js';
import { readManifest, type Manifest } from './manifest.js';

// envsubst, Flux or kustomize fill in `${VAR}`, `$VAR` and `$(VAR)` later. Each variable is judged as a word of
// its own that is valid in any name, and `unproven.ts` then takes back the findings that depend on that word.

/** An action is matched to be passed over: `$name` in it is a variable of Go's. */
const VARIABLE = /\{\{[^]*?(?:\}\}|$)|\$\{([A-Za-z_]\w*)[^${}]*\}|\$\(([A-Za-z_]\w*)\)|\$([A-Za-z_]\w*)/g;
export const STAND_IN = /var[\da-f]{6}x/g;
/** A domain with a variable in it has to be ours, or SPIRE issues nothing. */
const DOMAIN = /^spiffe:\/\/[\w.-]{0,255}?(?:var[\da-f]{6}x[\w.-]{0,255}?)(?=\/)/;

export function readWithVariables(
  object: unknown,
  position: number,
  namespace?: string,
): Manifest | undefined {
  if (!hasDollar(object)) return readManifest(object, position, namespace);
  const fields: Path[] = [];
  const spellings = new Map<string, string>();
  function fillText(text: string, path: Path): string {
    let filled = text.replace(VARIABLE, (found, braced, bracketed, bare) => {
      const name = braced ?? bracketed ?? bare;
      if (name === undefined) return found;
      const standIn = `var${hash('sha256', name).slice(0, 6)}x`;
      spellings.set(standIn, found);
      return standIn;
    });
    if (filled === text) return text;
    if (path.at(-1) === 'spiffeIDTemplate') filled = filled.replace(DOMAIN, 'spiffe://{{ .TrustDomain }}');
    if (filled.search(STAND_IN) >= 0) fields.push(path);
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
  const manifest = readManifest(fill(object, []), position, namespace);
  return manifest && { ...manifest, unknowns: { fields, spellings } };
}

function hasDollar(value: unknown): boolean {
  if (typeof value === 'string') return value.includes('$');
  if (typeof value !== 'object' || value === null) return false;
  for (const key in value) if (key.includes('$') || hasDollar(value[key as keyof object])) return true;
  return false;
}

/** Returns a function that writes the variables back into a message or a name. */
export function respeller(manifests: readonly Manifest[]): (text: string) => string {
  const spellings = new Map(manifests.flatMap(({ unknowns }) => [...(unknowns?.spellings ?? [])]));
  return (text) => text.replace(STAND_IN, (standIn) => printable(clip(spellings.get(standIn) ?? standIn)));
}

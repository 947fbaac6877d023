import { CODES } from '../../api/codes.js';
import type { Item } from '../../model/objects.js';
import { describe, type Problem } from '../../model/problem.js';
import { enumerate, MAX_NAMED, quote } from '../../text/quote.js';

/** How many objects one search compares, so that many alike cost no more each than a few. The manual says so. */
export const MAX_COMPARED = 64;

export type PairCode =
  'IdentityCollision' | 'DuplicateHint' | 'MultipleIdentities' | 'MaskedEntry' | 'DroppedEntry';

/** What is wrong between an object and another. */
export interface Pair {
  readonly code: PairCode;
  readonly other: Item;
  /** One has a class and the other none, so they meet only in a controller with `watchClassless`. */
  readonly isUnproven?: boolean;
}

/** One problem for each code. Proven pairs hide the others. */
export function pairProblems(item: Item, hint: string | undefined, pairs: readonly Pair[]): Problem[] {
  const isWarning = ({ code, isUnproven }: Pair): boolean => isUnproven || CODES[code].severity === 'warning';
  const counted = pairs.filter((pair) => !isWarning(pair) || !pair.other.allow.includes(pair.code));
  return [...new Set(counted.map(({ code }) => code))].map((code) => {
    const all = counted.filter((pair) => pair.code === code);
    const proven = all.filter(({ isUnproven }) => !isUnproven);
    const others = (proven.length > 0 ? proven : all).slice(0, MAX_NAMED + 1).map(({ other }) => other);
    const doubt = proven.length > 0 ? '' : ' This holds only if their controller has watchClassless on.';
    return {
      code,
      severity: doubt ? 'warning' : undefined,
      message: pairMessage(code, item, hint, others) + doubt,
      related: others.slice(0, MAX_NAMED),
      field: code === 'DuplicateHint' || code === 'DroppedEntry' ? ['spec', 'hint'] : undefined,
    };
  });
}

export function pairMessage(code: PairCode, item: Item, hint: string = '', others: readonly Item[]): string {
  const [subject, peers] = [describe(item), enumerate(others.map(describe))];
  switch (code) {
    case 'IdentityCollision':
      return `${subject} gives another ID to exactly the containers of ${peers}. Select other containers, or remove one of the two.`;
    case 'DuplicateHint':
      return `${subject} shares workloads and the hint ${quote(hint)} with ${peers}, so SPIRE's agent drops one of their IDs. Use another hint.`;
    case 'MultipleIdentities':
      return `${subject} gives a second ID to workloads of ${peers}, and which is the default varies by pod. Separate the selectors.`;
    case 'MaskedEntry':
      return `${subject} makes the same entry as ${peers} for some workloads, so the newer object's settings are ignored there. Merge them, or separate the selectors.`;
    case 'DroppedEntry':
      return `${subject} shares workloads, an ID and the hint ${quote(hint)} with ${peers}, so SPIRE's agent drops the newer entry and its settings. Use another hint, or separate the selectors.`;
  }
}

import { CODES } from '../../api/codes.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import type { Selecting } from '../../model/binding/identity.js';
import { isConstant } from '../../model/clusterspiffeid/pattern.js';
import {
  compareOn,
  liesWithin,
  registrationOf,
  shareController,
  type Registration,
} from '../../model/clusterspiffeid/registration.js';
import type { Item } from '../../model/objects.js';
import { describe, type Problem } from '../../model/problem.js';
import { includesAll, NAMESPACE, valuesOf } from '../../syntax/selector.js';
import { enumerate, MAX_NAMED, quote } from '../../text/quote.js';

// The rules that compare what two objects select.

export type PairCode = 'IdentityCollision' | 'DuplicateHint' | 'MultipleIdentities' | 'MaskedEntry';

/** What is wrong between an unmanaged object and another registration. Only proofs count. */
export function relatePair(ours: Registration, other: Registration): PairCode | undefined {
  if (!shareController(ours.spec.className, other.spec.className)) return undefined;
  // A fallback yields to anything else.
  if (Boolean(ours.spec.fallback) !== Boolean(other.spec.fallback)) return undefined;
  const [inside, around] = [liesWithin(ours, other), liesWithin(other, ours)];
  if (!inside && !around) return undefined;

  const likeness = inside ? compareOn(ours, other) : compareOn(other, ours);
  if (likeness === 'unknown') return undefined;
  if (likeness === 'same') {
    const sameSelectors =
      includesAll(ours.selectors, other.selectors) && includesAll(other.selectors, ours.selectors);
    return sameSelectors ? 'MaskedEntry' : undefined;
  }
  if (likeness === 'different') {
    if (inside && around && other.item.kind === 'InferenceIdentityBinding') return 'IdentityCollision';
    if (ours.spec.hint && ours.spec.hint === other.spec.hint) return 'DuplicateHint';
  }
  return ours.spec.fallback ? undefined : 'MultipleIdentities';
}

export function pairMessage(code: PairCode, { item, spec }: Registration, others: readonly Item[]): string {
  const [subject, peers] = [describe(item), enumerate(others.map(describe))];
  switch (code) {
    case 'IdentityCollision':
      return `${subject} gives another ID to exactly the containers of ${peers}. Select other containers, or remove one of the two.`;
    case 'DuplicateHint':
      return `${subject} shares workloads and the hint ${quote(spec.hint ?? '')} with ${peers}, so SPIRE's agent drops one of their IDs. Use another hint.`;
    case 'MultipleIdentities':
      return `${subject} gives a second ID to workloads of ${peers}, and which is the default varies by pod. Separate the selectors, or make the wider one a fallback.`;
    case 'MaskedEntry':
      return `${subject} makes the same entry as ${peers} for some pods, so the newer object's settings are ignored there. Merge them, or separate the selectors.`;
  }
}

export function pairs(ours: Registration, inventory: Inventory): Problem[] {
  const peers = new Map<PairCode, Item[]>();
  for (const other of candidates(ours, inventory)) {
    const code = relatePair(ours, other);
    if (!code || (CODES[code].severity === 'warning' && other.item.allow.includes(code))) continue;
    const named = peers.get(code) ?? [];
    if (named.length <= MAX_NAMED) peers.set(code, [...named, other.item]);
  }
  return [...peers].map(([code, others]) => ({
    code,
    message: pairMessage(code, ours, others),
    related: others.slice(0, MAX_NAMED),
    field: code === 'DuplicateHint' ? ['spec', 'hint'] : undefined,
  }));
}

/** Bindings inside a wide object only earn it a warning, so a sample will do. */
const MAX_BINDINGS_INSIDE = 32;

function* candidates({ item, terms }: Registration, inventory: Inventory): Generator<Registration> {
  const { byScope } = inventory.registrations;
  for (const other of new Set([...byScope.within(terms), ...byScope.containing(terms)])) {
    if (other.item.name !== item.name) yield other;
  }
  const namespace = valuesOf(terms, NAMESPACE).find(isConstant);
  const around = namespace === undefined ? [] : inventory.selections(namespace).wider(terms);
  const inside = take(bindingsInside(terms, namespace, inventory), MAX_BINDINGS_INSIDE);
  for (const identity of new Set([...around, ...inside])) {
    const registration = registrationOf(identity, inventory.policy);
    if (registration) yield registration;
  }
}

function* bindingsInside(
  terms: readonly string[],
  namespace: string | undefined,
  inventory: Inventory,
): Generator<Selecting> {
  for (const selections of namespace === undefined
    ? inventory.allSelections()
    : [inventory.selections(namespace)]) {
    yield* selections.narrower(terms);
  }
}

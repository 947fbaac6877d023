import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import type { SetIndex } from '../../inventory/set-index.js';
import type { Selecting } from '../../model/binding/identity.js';
import { mayShareController, shareController } from '../../model/clusterspiffeid/classes.js';
import { isConstant } from '../../model/clusterspiffeid/pattern.js';
import {
  compareOn,
  liesWithin,
  liesWithinNamespace,
  registrationOf,
  type Registration,
} from '../../model/clusterspiffeid/registration.js';
import { isConfined } from '../../model/clusterspiffeid/scope.js';
import { hasSameSettings } from '../../model/entry-settings.js';
import type { Policy } from '../../model/policy.js';
import type { Problem } from '../../model/problem.js';
import { intersects } from '../../syntax/label-selector.js';
import { includesAll, NAMESPACE, valuesOf } from '../../syntax/selector.js';
import { splitId, UNKNOWN_TRUST_DOMAIN } from '../../syntax/spiffe-id.js';
import { MAX_COMPARED, pairProblems, type Pair, type PairCode } from '../spire/pair-problems.js';

// The rules that compare what two objects select.

/** What is wrong between an unmanaged object and another registration. Only proofs count. */
export function relatePair(ours: Registration, other: Registration, policy: Policy): PairCode | undefined {
  if (!mayShareController(ours.spec, other.spec, policy) || inTwoDomains(ours, other)) return undefined;
  // A fallback yields to anything else.
  if (Boolean(ours.spec.fallback) !== Boolean(other.spec.fallback)) return undefined;
  const [inside, around] = [liesWithin(ours, other), liesWithin(other, ours)];
  if (!inside && !around) return ours.spec.fallback ? relateFallbacks(ours, other) : undefined;

  const likeness = inside ? compareOn(ours, other) : compareOn(other, ours);
  const sharesHint = Boolean(ours.spec.hint) && ours.spec.hint === other.spec.hint;
  if (likeness === 'unknown') return undefined;
  if (likeness === 'same') {
    if (hasSameSettings(ours.spec, other.spec)) return undefined;
    const sameSelectors =
      ours.selectors.length === other.selectors.length && includesAll(ours.selectors, other.selectors);
    if (sameSelectors) return 'MaskedEntry';
    return sharesHint ? 'DroppedEntry' : undefined;
  }
  if (likeness === 'different') {
    if (inside && around && other.item.kind === 'InferenceIdentityBinding') return 'IdentityCollision';
    if (sharesHint) return 'DuplicateHint';
  }
  return 'MultipleIdentities';
}

/** An installer's fallback leaves out a few namespaces, so others meet it without lying within it. */
function relateFallbacks(a: Registration, b: Registration): PairCode | undefined {
  const [narrow, wide] = liesWithinNamespace(a, b) ? [a, b] : [b, a];
  const meet =
    liesWithinNamespace(narrow, wide) &&
    !(isConfined(a.scope) && isConfined(b.scope)) &&
    intersects(a.scope.namespaces, b.scope.namespaces);
  const likenesses = meet ? [compareOn(a, b), compareOn(b, a)] : ['same'];
  return likenesses.includes('same') || likenesses.includes('unknown') ? undefined : 'MultipleIdentities';
}

/** One controller has one trust domain. */
function inTwoDomains(a: Registration, b: Registration): boolean {
  const domains = [splitId(a.id).domain, splitId(b.id).domain];
  return (
    domains[0] !== domains[1] && domains.every((each) => isConstant(each) && each !== UNKNOWN_TRUST_DOMAIN)
  );
}

export function pairs(ours: Registration, inventory: Inventory): Problem[] {
  const { policy } = inventory;
  const found = [...candidates(ours, inventory)].flatMap((other): Pair[] => {
    const code = relatePair(ours, other, policy);
    return code
      ? [{ code, other: other.item, isUnproven: !shareController(ours.spec, other.spec, policy) }]
      : [];
  });
  return pairProblems(ours.item, ours.spec.hint, found);
}

/** Bindings inside a wide object only earn it a warning, so a sample will do. */
const MAX_BINDINGS_INSIDE = 32;

function* candidates({ item, spec, terms }: Registration, inventory: Inventory): Generator<Registration> {
  const { registrations } = inventory;
  const nested = (index: SetIndex<Registration> | undefined): Registration[] =>
    index ? [...take(index.within(terms), MAX_COMPARED), ...take(index.containing(terms), MAX_COMPARED)] : [];
  // Those with its hint can earn it a denial, so they are searched apart from the crowd.
  for (const other of new Set([
    ...nested(registrations.withHint(spec.hint)),
    ...nested(registrations.byScope),
    ...(spec.fallback ? take(registrations.fallbacks, MAX_COMPARED) : []),
  ])) {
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

import type { Severity } from '../../api/codes.js';
import { PROTECT_ANNOTATION } from '../../api/names.js';
import { CLUSTER_SPIFFE_IDS } from '../../api/resources.js';
import type { Changes } from '../../inventory/changes.js';
import { Inventory } from '../../inventory/inventory.js';
import { Issuance } from '../../inventory/issuance.js';
import { take } from '../../inventory/multimap.js';
import { competes } from '../../model/binding/identity.js';
import { readyCondition, type Binding, type Item } from '../../model/objects.js';
import { describe, type Problem } from '../../model/problem.js';
import { MAX_NAMED, quote } from '../../text/quote.js';

/** A binding that has an identity. */
export interface Holder {
  readonly binding: Binding;
  readonly spiffeId: string;
  /** The ID that its spec asks for, which differs while it waits. */
  readonly wanted: string | undefined;
}

/** More than other messages name: each is a model that stops working. */
const MAX_NAMED_HOLDERS = 10;

/** What a write to `item`, or its deletion, takes from bindings. */
export function identityRevoked(
  item: Item,
  isDelete: boolean,
  changes: Changes,
  inventory: Inventory,
): Problem[] {
  const exposed = new Set<string>();
  for (const [key, { before, after }] of changes) {
    if (before) exposed.add(key);
    // One that stops waiting gives up its old containers, and may collide on the new ones.
    for (const { binding } of inventory.successors.get(key)) exposed.add(binding.key);
    if (!after.complete || !competes(after)) continue;
    // Those that it lands on. In a larger collision, there is nothing left to lose.
    for (const { binding } of take(
      inventory.selections(item.namespace).colliding(after.selection),
      MAX_NAMED,
    )) {
      exposed.add(binding.key);
    }
  }
  if (exposed.size === 0) return [];

  const lost = losersAmong(
    holdersAmong(exposed, Issuance.around(changes, 'before', inventory), inventory),
    Issuance.around(changes, 'after', inventory),
  );
  return revocationProblems(item, isDelete, lost);
}

export function holdersAmong(keys: Iterable<string>, issuance: Issuance, inventory: Inventory): Holder[] {
  if (inventory.served(CLUSTER_SPIFFE_IDS) === false) return [];
  return [...keys].flatMap((key) => {
    const identity = issuance.identity(key);
    if (!identity) return [];
    const { binding } = identity;
    const isHeldBack = readyCondition(binding)?.reason === 'WaitingForCleanup';
    const spiffeId = isHeldBack
      ? inventory.outputsOf(binding)[0]?.spec?.spiffeIDTemplate
      : issuance.idOf(identity);
    return spiffeId ? [{ binding, spiffeId, wanted: identity.spiffeId }] : [];
  });
}

/** Deleting a binding or changing its ID is deliberate, and counts only when the binding is protected. */
export function losersAmong(holders: readonly Holder[], after: Issuance): Holder[] {
  return holders.filter(({ binding, spiffeId, wanted }) => {
    const identity = after.identity(binding.key);
    if (!identity || identity.binding.deleting) return binding.isProtected;
    // One that waits for a handover is promised the ID that it renders.
    const next = after.awaitedBy(identity) ? identity.spiffeId : after.idOf(identity);
    return next === undefined || (binding.isProtected && next !== spiffeId && next !== wanted);
  });
}

export function revocationProblems(item: Item, isDelete: boolean, losers: readonly Holder[]): Problem[] {
  const cause = isDelete ? `deleting ${describe(item)}` : `this write to ${describe(item)}`;
  const problem = (holders: Holder[], severity: Severity, advice: string): Problem[] => {
    if (holders.length === 0) return [];
    const named = holders.slice(0, MAX_NAMED_HOLDERS);
    const list = named
      .map(({ binding, spiffeId }) => `${quote(spiffeId)} from ${describe(binding)}`)
      .join(', ');
    const more =
      holders.length > named.length ? ` and the identities of ${holders.length - named.length} more` : '';
    const related = named.map(({ binding }) => binding);
    return [
      { code: 'IdentityRevoked', severity, related, message: `${cause} takes ${list}${more}. ${advice}` },
    ];
  };
  return [
    ...problem(
      losers.filter(({ binding }) => binding.isProtected),
      'error',
      `If you mean it, remove the binding's annotation ${PROTECT_ANNOTATION} first.`,
    ),
    ...problem(
      losers.filter(({ binding }) => !binding.isProtected),
      'warning',
      'If this is one step of a move, apply the rest now. Otherwise undo it.',
    ),
  ];
}

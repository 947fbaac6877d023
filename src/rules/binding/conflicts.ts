import type { Code } from '../../api/codes.js';
import type { Change } from '../../inventory/changes.js';
import { Inventory } from '../../inventory/inventory.js';
import type { SelectionIndex } from '../../inventory/selection-index.js';
import type { Selecting } from '../../model/binding/identity.js';
import { describeSelection, relate } from '../../model/binding/selection.js';
import type { Binding } from '../../model/objects.js';
import { describe, names, type Problem } from '../../model/problem.js';
import { MAX_NAMED, quote } from '../../text/quote.js';
import { handoverAdvice, mayWait } from './handover.js';

export const CONFLICT_CODES = ['IdentityCollision', 'IdentityOverlap'] as const;
export type ConflictCode = (typeof CONFLICT_CODES)[number];

export function isConflictCode(code: Code): boolean {
  return code === 'IdentityCollision' || code === 'IdentityOverlap' || code === 'VariantReuse';
}

/** The other bindings that this one collides with, or overlaps without either's consent. */
export function* conflicting(
  identity: Selecting,
  code: ConflictCode,
  among: SelectionIndex,
): Generator<Selecting> {
  const isCollision = code === 'IdentityCollision';
  if (!isCollision && identity.binding.allow.includes(code)) return;
  for (const peer of isCollision
    ? among.colliding(identity.selection)
    : among.overlapping(identity.selection)) {
    if (peer.binding.key !== identity.binding.key && (isCollision || !peer.binding.allow.includes(code))) {
      yield peer;
    }
  }
}

/**
 * Whether a write brings about a conflict that is no handover. One that was stored already blocks nothing, unless the write ends
 * a handover early, or supplies the missing reference of a binding that duplicates a healthy one.
 */
export function isNew(code: ConflictCode, a: Change, b: Change, inventory: Inventory): boolean {
  if (!a.before?.selection || !b.before?.selection) return true;
  if (relate(a.before.selection, b.before.selection) !== code) return true;
  const wasHandover = mayWait(a.before, b.before, inventory) || mayWait(b.before, a.before, inventory);
  if (
    wasHandover &&
    (a.before.binding.replaces !== a.after.binding.replaces || (a.before.complete && b.before.complete))
  ) {
    return true;
  }
  if (code !== 'IdentityCollision') return false;
  return a.after.complete && b.after.complete && a.before.complete !== b.before.complete;
}

export function conflictProblem(
  code: ConflictCode,
  identity: Selecting,
  peers: Selecting[],
  inventory: Inventory,
): Problem {
  const bindings = peers.map((peer) => peer.binding);
  const related = bindings.slice(0, MAX_NAMED);
  const [first = identity] = peers;
  if (code === 'IdentityCollision') {
    const problem = collisionProblem(identity, bindings);
    const advice = peers.length === 1 ? handoverAdvice(identity, first, inventory) : '';
    return { ...problem, message: problem.message + advice, related };
  }
  const narrower = first.selection.terms.length > identity.selection.terms.length ? first : identity;
  return {
    code,
    related,
    severity: inventory.policy.overlap === 'warn' ? 'warning' : 'error',
    message:
      `${describe(identity.binding)} overlaps ${names(bindings)}: some containers would get both identities ` +
      `(${describeSelection(narrower.selection)}). Use another container, give the pools disjoint labels, or ` +
      'annotate either binding with "svidgate/allow: IdentityOverlap".',
  };
}

/** `peers` is absent for a collision that is too large to name. */
export function collisionProblem({ binding, selection }: Selecting, peers?: readonly Binding[]): Problem {
  const [code, shares, instead] = selection.variant
    ? (['VariantReuse', 'uses the same variant as', 'variant'] as const)
    : (['IdentityCollision', 'selects the same containers as', 'container or pool'] as const);
  const others = peers ? names(peers) : `more than ${MAX_NAMED} other bindings`;
  const fault = `${describe(binding)} ${shares} ${others} (${describeSelection(selection)}).`;
  if (!peers) return { code, message: `${fault} They share its status.fingerprint: keep one of them.` };

  const only = peers.length === 1 ? peers[0] : undefined;
  const fix = `Use another ${instead}, or delete ${only ? quote(only.name) : 'the others'} first.`;
  return { code, message: `${fault} ${fix}` };
}

import type { Change } from '../../inventory/changes.js';
import { Inventory } from '../../inventory/inventory.js';
import { holdsOutput, Issuance } from '../../inventory/issuance.js';
import type { Identity } from '../../model/binding/identity.js';
import { isKleyms } from '../../model/binding/output.js';
import { inConflict } from '../../model/binding/selection.js';
import { readyCondition } from '../../model/objects.js';
import { describe, type Problem } from '../../model/problem.js';
import { quote } from '../../text/quote.js';

// A binding annotated with `svidgate/replaces` may conflict with the one that it names, and waits for it.

/** Whether the conflict between two bindings is one of them waiting for the other. */
export function isHandover(a: Change, b: Change, inventory: Inventory): boolean {
  return succeeds(a, b, inventory) || succeeds(b, a, inventory);
}

export function mayWait(successor: Identity, incumbent: Identity, inventory: Inventory): boolean {
  return (
    successor.binding.replaces === incumbent.binding.key &&
    !holdsOutput(successor, inventory) &&
    !isReconciledByKleym(incumbent, inventory)
  );
}

/** An annotation that was left behind lets no one move onto its bearer, which has taken over by now. */
function succeeds(successor: Change, incumbent: Change, inventory: Inventory): boolean {
  const { before, after } = successor;
  if (!mayWait(after, incumbent.after, inventory)) return false;
  const moves =
    before?.selection?.fingerprint !== after.selection?.fingerprint || before?.complete !== after.complete;
  const waited =
    inConflict(before?.selection, incumbent.before?.selection) &&
    (incumbent.before?.complete || !after.complete);
  const isStored = inventory.identities.get(incumbent.after.binding.key) === incumbent.after;
  return moves || waited || isStored;
}

/** kleym knows no handover, and would revoke both. Our reconciler adopts its outputs, or says why not. */
function isReconciledByKleym({ binding }: Identity, inventory: Inventory): boolean {
  return (
    inventory.outputsOf(binding).some(isKleyms) && readyCondition(binding)?.reason !== 'TakeoverMismatch'
  );
}

export function waitingForHandover({ after }: Change, inventory: Inventory): Problem[] {
  const { binding } = after;
  if (!binding.replaces) return [];
  const incumbent = new Issuance(inventory, new Map([[binding.key, after]])).awaitedBy(after);
  return incumbent && mayWait(after, incumbent, inventory) ? [waitingProblem(after, incumbent)] : [];
}

export function waitingProblem({ binding }: Identity, { binding: incumbent }: Identity): Problem {
  return {
    code: 'WaitingForHandover',
    related: [incumbent],
    message: `${describe(binding)} waits for ${quote(incumbent.key)}, and takes over when that binding is deleted or moves.`,
  };
}

import { REPLACES_ANNOTATION } from '../../api/names.js';
import type { Change, Changes } from '../../inventory/changes.js';
import { Inventory } from '../../inventory/inventory.js';
import { hasTakenOver, Issuance } from '../../inventory/issuance.js';
import { competes, isRendered, type Identity } from '../../model/binding/identity.js';
import { exclusionKey, isKleyms, outputSpec } from '../../model/binding/output.js';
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
    !hasTakenOver(successor, inventory) &&
    !isReconciledByKleym(incumbent, inventory)
  );
}

/** Continues the message of a collision, where the annotation would help. */
export function handoverAdvice(successor: Identity, incumbent: Identity, inventory: Inventory): string {
  const [{ name, replaces }, other] = [successor.binding, incumbent.binding];
  if (isReconciledByKleym(incumbent, inventory)) {
    return replaces === other.key ? ` kleym reconciles ${quote(other.name)}, and knows no handover.` : '';
  }
  if (replaces === other.key || hasTakenOver(successor, inventory)) return '';
  return ` To take its place, annotate ${quote(name)} with ${quote(`${REPLACES_ANNOTATION}: ${other.name}`)}.`;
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
  if (!competes(after) || inventory.successors.size + Number(Boolean(binding.replaces)) === 0) return [];
  const issuance = new Issuance(inventory, new Map([[binding.key, after]]));
  const incumbent = binding.replaces && issuance.awaitedBy(after);
  if (incumbent) return mayWait(after, incumbent, inventory) ? [waitingProblem(after, incumbent)] : [];

  // One that waits itself is still on the containers that it has left.
  const outputs = isRendered(after)
    ? inventory.outputsByExclusion.get(exclusionKey(outputSpec(after, inventory.policy)))
    : [];
  const owners = Array.from(outputs, (output) => issuance.identity(inventory.ownerOf(output)));
  const waiting = owners.find((owner) => owner && owner !== after && issuance.awaitedBy(owner));
  return waiting ? [waitingProblem(after, waiting)] : [];
}

/** The handovers that a write to a pool or an objective sets off, perhaps by an annotation that was left behind. */
export function newlyWaiting(changes: Changes, inventory: Inventory): Problem[] {
  const successors = [...changes.values()].filter(({ after }) => after.binding.replaces);
  if (successors.length === 0) return [];
  const [old, now] = [
    Issuance.around(changes, 'before', inventory),
    Issuance.around(changes, 'after', inventory),
  ];
  return successors.flatMap(({ before, after }) => {
    const incumbent = before && old.isIssued(before) && now.awaitedBy(after);
    return incumbent ? [waitingProblem(after, incumbent)] : [];
  });
}

export function waitingProblem({ binding }: Identity, { binding: incumbent }: Identity): Problem {
  return {
    code: 'WaitingForHandover',
    related: [incumbent],
    message: `${describe(binding)} waits for ${quote(incumbent.key)}, and takes over when that binding is deleted or moves.`,
  };
}

import type { FailureCondition } from '../api/binding.js';
import { CODES } from '../api/codes.js';
import type { Inventory } from '../inventory/inventory.js';
import { take } from '../inventory/multimap.js';
import { competes, type Identity, type Selecting } from '../model/binding/identity.js';
import { describeSelection } from '../model/binding/selection.js';
import type { Item } from '../model/objects.js';
import { describe, type Problem } from '../model/problem.js';
import { collisionMessage, conflicting, conflictProblem } from '../rules/binding/conflicts.js';
import { missingPrerequisites } from '../rules/binding/prerequisites.js';
import { MAX_NAMED } from '../text/quote.js';

/** Why a binding is not Ready. */
export interface Failure {
  readonly reason: string;
  readonly message: string;
  /** Absent for the reasons that are about our own progress, not about the binding. */
  readonly condition?: FailureCondition | undefined;
  readonly related?: readonly Item[] | undefined;
}

/** A collision with more members than this reads the same for all, so a change to it rewrites no status. */
const MAX_NAMED_MEMBERS = MAX_NAMED + 1;

/** The first members of a binding's collision, itself included. Only bindings that render fully count. */
export function membersOf({ binding, selection }: Selecting, inventory: Inventory): Selecting[] {
  return take(
    inventory.selections(binding.namespace).colliding(selection),
    MAX_NAMED_MEMBERS + 1,
    (each) => each.complete,
  );
}

export function failureOf(identity: Identity, inventory: Inventory): Failure | undefined {
  for (const { code, message, related } of [
    ...identity.problems,
    ...missingPrerequisites(identity, inventory),
  ]) {
    const { condition } = CODES[code];
    if (condition) return { reason: code, message, condition, related };
  }
  if (!competes(identity)) return undefined;
  const members = membersOf(identity, inventory);
  const related = members
    .map(({ binding }) => binding)
    .filter(({ key }) => key !== identity.binding.key)
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  if (related.length === 0) return undefined;
  const message =
    members.length <= MAX_NAMED_MEMBERS
      ? collisionMessage(identity, related)
      : `${describe(identity.binding)} selects the same containers as more than ${MAX_NAMED} other bindings ` +
        `(${describeSelection(identity.selection)}). They share its status.fingerprint: keep one of them.`;
  return { reason: 'IdentityCollision', message, condition: 'Conflict', related };
}

/** What admission would have denied, but is not worth taking an identity away for. */
export function warningsOf(identity: Identity, inventory: Inventory): Problem[] {
  const warnings = identity.problems.filter(({ code }) => code === 'ForeignSPIFFEID');
  if (!identity.complete || !competes(identity)) return warnings;
  const code = 'IdentityOverlap';
  const peers = take(
    conflicting(identity, code, inventory.selections(identity.binding.namespace)),
    MAX_NAMED + 1,
    (peer) => peer.complete,
  );
  return peers.length > 0
    ? [...warnings, conflictProblem(code, identity, peers, inventory.policy)]
    : warnings;
}

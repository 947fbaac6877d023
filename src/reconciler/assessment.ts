import type { FailureCondition } from '../api/binding.js';
import { CODES } from '../api/codes.js';
import { unchanged } from '../inventory/changes.js';
import type { Inventory } from '../inventory/inventory.js';
import { Issuance } from '../inventory/issuance.js';
import { take } from '../inventory/multimap.js';
import { competes, type Identity, type Selecting } from '../model/binding/identity.js';
import type { Item } from '../model/objects.js';
import { describe, names, type Problem } from '../model/problem.js';
import { borrowedId } from '../rules/binding/borrowed-id.js';
import { collisionProblem, conflicting, conflictProblem } from '../rules/binding/conflicts.js';
import { waitingProblem } from '../rules/binding/handover.js';
import { missingPrerequisites, unreadableVersion } from '../rules/binding/prerequisites.js';
import { MAX_NAMED } from '../text/quote.js';

/** Why a binding is not Ready. */
export interface Failure {
  readonly reason: string;
  readonly message: string;
  /** Absent for the reasons that are about our own progress, not about the binding. */
  readonly condition?: FailureCondition | undefined;
  readonly related?: readonly Item[] | undefined;
  /** Its outputs stay as they are, instead of being revoked. */
  readonly keepsOutputs?: boolean;
}

/** A collision with more members than this reads the same for all, so a change to it rewrites no status. */
const MAX_NAMED_MEMBERS = MAX_NAMED + 1;

/** As many members of a binding's collision as its status depends on, itself included. */
export function membersOf(identity: Selecting, inventory: Inventory): Selecting[] {
  return new Issuance(inventory).members(identity, MAX_NAMED_MEMBERS + 1);
}

export function failureOf(identity: Identity, inventory: Inventory): Failure | undefined {
  const [unreadable] = unreadableVersion(identity, inventory);
  if (unreadable) return { reason: unreadable.code, message: unreadable.message, keepsOutputs: true };
  for (const { code, message, related } of [
    ...identity.problems,
    ...missingPrerequisites(identity, inventory),
  ]) {
    const { condition } = CODES[code];
    if (condition) return { reason: code, message, condition, related };
  }
  if (!competes(identity)) return undefined;
  const issuance = new Issuance(inventory);
  const incumbent = issuance.awaitedBy(identity);
  if (incumbent) {
    const { code, message, related } = waitingProblem(identity, incumbent);
    return { reason: code, message, related, keepsOutputs: true };
  }
  const collision = collisionOf(identity, inventory);
  if (!collision || issuance.keepsInCollision(identity)) return undefined;
  const { code, message, related } = collision;
  return { reason: code, message, related, condition: 'Conflict' };
}

export function collisionOf(identity: Selecting, inventory: Inventory): Problem | undefined {
  const members = membersOf(identity, inventory);
  const related = members
    .map(({ binding }) => binding)
    .filter(({ key }) => key !== identity.binding.key)
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  if (related.length === 0) return undefined;
  return {
    ...collisionProblem(identity, members.length <= MAX_NAMED_MEMBERS ? related : undefined),
    related,
  };
}

/** What admission would have denied, but is not worth taking an identity away for. */
export function warningsOf(identity: Identity, inventory: Inventory): Problem[] {
  const warnings = [
    ...identity.problems.filter(({ code }) => code === 'ForeignSPIFFEID'),
    ...borrowedId(unchanged(identity)),
  ];
  const issuance = new Issuance(inventory);
  if (!identity.complete || !competes(identity) || issuance.awaitedBy(identity)) return warnings;

  const collision = issuance.keepsInCollision(identity) && collisionOf(identity, inventory);
  if (collision) {
    const message = `${describe(identity.binding)} keeps its identity, but collides with ${names(collision.related ?? [])}.`;
    warnings.push({ ...collision, message });
  }
  const code = 'IdentityOverlap';
  const peers = take(
    conflicting(identity, code, inventory.selections(identity.binding.namespace)),
    MAX_NAMED + 1,
    (peer) => peer.complete && !issuance.awaitedBy(peer),
  );
  return peers.length > 0 ? [...warnings, conflictProblem(code, identity, peers, inventory)] : warnings;
}

import type { FailureCondition } from '../api/binding.js';
import { collisionMessage, conflictProblem, rivals } from '../rules/binding/conflicts.js';
import { competes, type Identity, type Selecting } from '../rules/binding/identity.js';
import { missingPrerequisites } from '../rules/binding/prerequisites.js';
import { describeSelection } from '../rules/binding/selection.js';
import { CODES } from '../rules/codes.js';
import { describe, type Problem } from '../rules/finding.js';
import { take } from '../rules/index/multimap.js';
import type { ObjectIndex } from '../rules/index/object-index.js';
import type { Item } from '../rules/item.js';
import { MAX_NAMED } from '../rules/text.js';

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
export function membersOf({ binding, selection }: Selecting, index: ObjectIndex): Selecting[] {
  return take(
    index.selections(binding.namespace).colliding(selection),
    MAX_NAMED_MEMBERS + 1,
    (each) => each.complete,
  );
}

export function failureOf(identity: Identity, index: ObjectIndex): Failure | undefined {
  for (const { code, message, related } of [...identity.problems, ...missingPrerequisites(identity, index)]) {
    const { condition } = CODES[code];
    if (condition) return { reason: code, message, condition, related };
  }
  if (!competes(identity)) return undefined;
  const members = membersOf(identity, index);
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
export function warningsOf(identity: Identity, index: ObjectIndex): Problem[] {
  const warnings = identity.problems.filter(({ code }) => code === 'ForeignSPIFFEID');
  if (!identity.complete || !competes(identity)) return warnings;
  const code = 'IdentityOverlap';
  const peers = take(
    rivals(identity, code, index.selections(identity.binding.namespace)),
    MAX_NAMED + 1,
    (peer) => peer.complete,
  );
  return peers.length > 0 ? [...warnings, conflictProblem(code, identity, peers, index.policy)] : warnings;
}

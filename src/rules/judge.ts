import { changesOf, type Change, type Changes } from '../inventory/changes.js';
import type { Inventory } from '../inventory/inventory.js';
import { register, type Registration } from '../model/clusterspiffeid/registration.js';
import type { ClusterSpiffeId, Item } from '../model/objects.js';
import { malformed, type Problem } from '../model/problem.js';
import { borrowedId } from './binding/borrowed-id.js';
import { waitingForHandover } from './binding/handover.js';
import { conflicts, duplicateId, possibleOverlap } from './binding/peers.js';
import { missingPrerequisites, outputClassNotWatched } from './binding/prerequisites.js';
import { judgeReference } from './binding/reference-write.js';
import { heldContainers, heldId } from './binding/unmanaged.js';
import { ambiguousIdentity, impersonation, invalidId } from './clusterspiffeid/id.js';
import { pairs } from './clusterspiffeid/pairs.js';
import {
  broadPrivilege,
  classNotWatched,
  fallbackSuppressed,
  unknownFederation,
} from './clusterspiffeid/settings.js';
import { invalidSpec } from './clusterspiffeid/spec.js';
import { invalidTemplate } from './clusterspiffeid/templates.js';
import { toFindings, type Finding } from './finding.js';

type Rule<Subject> = (subject: Subject, inventory: Inventory) => readonly Problem[];

const BINDING_RULES: readonly Rule<Change>[] = [
  ({ after }) => after.problems,
  conflicts,
  borrowedId,
  waitingForHandover,
  ({ after }, inventory) => missingPrerequisites(after, inventory),
  possibleOverlap,
  duplicateId,
  heldContainers,
  heldId,
  outputClassNotWatched,
];

const CLUSTER_SPIFFE_ID_RULES: readonly Rule<Registration>[] = [
  invalidSpec,
  invalidTemplate,
  invalidId,
  impersonation,
  pairs,
  classNotWatched,
  fallbackSuppressed,
  unknownFederation,
  ambiguousIdentity,
  broadPrivilege,
];

export interface Verdict {
  readonly findings: readonly Finding[];
  readonly fingerprint?: string;
}

/**
 * The verdict on writing `item` over `before`, given everything else in the inventory. The inventory may or may
 * not hold a version of the item itself: an object never conflicts with that.
 */
export function judge(
  item: Item,
  before: Item | undefined,
  inventory: Inventory,
  changes: Changes = changesOf(before, item, inventory),
): Verdict {
  switch (item.kind) {
    case 'InferenceIdentityBinding': {
      const change = changes.get(item.key) as Change;
      const findings = toFindings(item, run(BINDING_RULES, change, inventory));
      return { findings, fingerprint: change.after.selection?.fingerprint };
    }
    case 'ClusterSPIFFEID':
      return {
        findings: toFindings(
          item,
          judgeClusterSpiffeId(item, before as ClusterSpiffeId | undefined, inventory),
        ),
      };
    case 'InferencePool':
    case 'InferenceObjective':
      return { findings: toFindings(item, judgeReference(item, changes, inventory)) };
    case 'ClusterFederatedTrustDomain':
      return { findings: [] };
  }
}

function judgeClusterSpiffeId(
  item: ClusterSpiffeId,
  before: ClusterSpiffeId | undefined,
  inventory: Inventory,
): Problem[] {
  if (!item.spec) return malformed(item);
  const registration = register(item, item.spec, inventory.policy);
  // A managed object is judged as its binding.
  if (item.owner !== undefined) return run([invalidSpec, invalidTemplate], registration, inventory);
  const problems = run(CLUSTER_SPIFFE_ID_RULES, registration, inventory);
  if (!before?.spec || !problems.some(({ related }) => related)) return problems;

  // A conflict that was stored already blocks no edit.
  const stored = run([impersonation, pairs], register(before, before.spec, inventory.policy), inventory);
  const wasStored = ({ code, related = [] }: Problem): boolean =>
    stored.some((old) => old.code === code && related.every((peer) => old.related?.includes(peer)));
  return problems.map((problem) => (wasStored(problem) ? { ...problem, severity: 'warning' } : problem));
}

function run<Subject>(rules: readonly Rule<Subject>[], subject: Subject, inventory: Inventory): Problem[] {
  const problems: Problem[] = [];
  for (const rule of rules) for (const problem of rule(subject, inventory)) problems.push(problem);
  return problems;
}

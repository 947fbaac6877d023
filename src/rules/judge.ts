import type { Inventory } from '../inventory/inventory.js';
import { identify } from '../model/binding/identity.js';
import { register, type Registration } from '../model/clusterspiffeid/registration.js';
import type { Binding, ClusterSpiffeId, Item } from '../model/objects.js';
import { malformed, type Problem } from '../model/problem.js';
import type { Change } from './binding/conflicts.js';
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

/** A create or an update that changes something we read. */
export interface Write {
  readonly item: Item;
  readonly before: Item | undefined;
  readonly dryRun: boolean;
}

export interface Verdict {
  readonly findings: readonly Finding[];
  readonly fingerprint?: string;
}

/**
 * The verdict on writing `item` over `before`, given everything else in the inventory. The inventory may or may
 * not hold a version of the item itself: an object never conflicts with that.
 */
export function judge(item: Item, before: Item | undefined, inventory: Inventory): Verdict {
  switch (item.kind) {
    case 'InferenceIdentityBinding':
      return judgeBinding(item, before as Binding | undefined, inventory);
    case 'ClusterSPIFFEID':
      return {
        findings: toFindings(
          item,
          judgeClusterSpiffeId(item, before as ClusterSpiffeId | undefined, inventory),
        ),
      };
    case 'InferencePool':
    case 'InferenceObjective':
      return { findings: toFindings(item, judgeReference(item, before, inventory)) };
    case 'ClusterFederatedTrustDomain':
      return { findings: [] };
  }
}

function judgeBinding(binding: Binding, before: Binding | undefined, inventory: Inventory): Verdict {
  const stored = inventory.identities.get(binding.key);
  const after = stored?.binding === binding ? stored : identify(binding, inventory.lookup, inventory.policy);
  const change = { before: before && identify(before, inventory.lookup, inventory.policy), after };
  return {
    findings: toFindings(binding, run(BINDING_RULES, change, inventory)),
    fingerprint: after.selection?.fingerprint,
  };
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

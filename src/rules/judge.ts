import type { Change } from './binding/conflicts.js';
import { identify } from './binding/identity.js';
import { conflicts, duplicateId, possibleOverlap } from './binding/peers.js';
import { missingPrerequisites, outputClassNotWatched } from './binding/prerequisites.js';
import { judgeReference } from './binding/reference-write.js';
import { heldContainers, heldId } from './binding/unmanaged.js';
import { ambiguousIdentity, impersonation, invalidId } from './clusterspiffeid/id.js';
import { pairs } from './clusterspiffeid/pairs.js';
import { register, type Registration } from './clusterspiffeid/registration.js';
import {
  broadPrivilege,
  classNotWatched,
  fallbackSuppressed,
  unknownFederation,
} from './clusterspiffeid/settings.js';
import { invalidSpec } from './clusterspiffeid/spec.js';
import { invalidTemplate } from './clusterspiffeid/templates.js';
import { malformed, toFindings, type Finding, type Problem } from './finding.js';
import type { ObjectIndex } from './index/object-index.js';
import type { Binding, ClusterSpiffeId, Item } from './item.js';

type Rule<Subject> = (subject: Subject, index: ObjectIndex) => readonly Problem[];

const BINDING_RULES: readonly Rule<Change>[] = [
  ({ after }) => after.problems,
  conflicts,
  ({ after }, index) => missingPrerequisites(after, index),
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
 * The verdict on writing `item` over `before`, given everything else in the index. The index may or may
 * not hold a version of the item itself: an object never conflicts with that.
 */
export function judge(item: Item, before: Item | undefined, index: ObjectIndex): Verdict {
  switch (item.kind) {
    case 'InferenceIdentityBinding':
      return judgeBinding(item, before as Binding | undefined, index);
    case 'ClusterSPIFFEID':
      return {
        findings: toFindings(item, judgeClusterSpiffeId(item, before as ClusterSpiffeId | undefined, index)),
      };
    case 'InferencePool':
    case 'InferenceObjective':
      return { findings: toFindings(item, judgeReference(item, before, index)) };
    case 'ClusterFederatedTrustDomain':
      return { findings: [] };
  }
}

function judgeBinding(binding: Binding, before: Binding | undefined, index: ObjectIndex): Verdict {
  const stored = index.identities.get(binding.key);
  const after = stored?.binding === binding ? stored : identify(binding, index.lookup, index.policy);
  const change = { before: before && identify(before, index.lookup, index.policy), after };
  return {
    findings: toFindings(binding, run(BINDING_RULES, change, index)),
    fingerprint: after.selection?.fingerprint,
  };
}

function judgeClusterSpiffeId(
  item: ClusterSpiffeId,
  before: ClusterSpiffeId | undefined,
  index: ObjectIndex,
): Problem[] {
  if (!item.spec) return malformed(item);
  const registration = register(item, item.spec, index.policy);
  // A managed object is judged as its binding.
  if (item.owner !== undefined) return run([invalidSpec, invalidTemplate], registration, index);
  const problems = run(CLUSTER_SPIFFE_ID_RULES, registration, index);
  if (!before?.spec || !problems.some(({ related }) => related)) return problems;

  // A conflict that was stored already blocks no edit.
  const stored = run([impersonation, pairs], register(before, before.spec, index.policy), index);
  const wasStored = ({ code, related = [] }: Problem): boolean =>
    stored.some((old) => old.code === code && related.every((peer) => old.related?.includes(peer)));
  return problems.map((problem) => (wasStored(problem) ? { ...problem, severity: 'warning' } : problem));
}

function run<Subject>(rules: readonly Rule<Subject>[], subject: Subject, index: ObjectIndex): Problem[] {
  const problems: Problem[] = [];
  for (const rule of rules) for (const problem of rule(subject, index)) problems.push(problem);
  return problems;
}

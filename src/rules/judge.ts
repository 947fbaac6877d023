import { changesOf, type Change, type Changes } from '../inventory/changes.js';
import type { Inventory } from '../inventory/inventory.js';
import { register, type Registration } from '../model/clusterspiffeid/registration.js';
import type { ClusterSpiffeId, Item, SpireItem, StaticEntry } from '../model/objects.js';
import { malformed, type Problem } from '../model/problem.js';
import { borrowedId } from './binding/borrowed-id.js';
import { waitingForHandover } from './binding/handover.js';
import { conflicts, duplicateId, possibleOverlap } from './binding/peers.js';
import { missingPrerequisites, outputClassNotWatched } from './binding/prerequisites.js';
import { judgeReference } from './binding/reference-write.js';
import { heldContainers, heldId } from './binding/unmanaged.js';
import {
  inIgnoredNamespace,
  objectiveOfOtherGroup,
  poolOfOtherForm,
  unmatchableSelectors,
} from './binding/unusable.js';
import {
  ambiguousIdentity,
  broadPrivilege,
  idFromAnnotation,
  unconfinedIdentity,
} from './clusterspiffeid/exposure.js';
import { fallbackSuppressed } from './clusterspiffeid/fallback.js';
import { impersonation, invalidId } from './clusterspiffeid/id.js';
import { pairs } from './clusterspiffeid/pairs.js';
import { emptySelection, invalidSelectors, namespaceIgnored } from './clusterspiffeid/selectors.js';
import { invalidSpec } from './clusterspiffeid/spec.js';
import { invalidDnsNames, invalidTemplate } from './clusterspiffeid/templates.js';
import { toFindings, type Finding } from './finding.js';
import { classNotWatched } from './spire/class.js';
import { invalidSettings, unknownFederation } from './spire/entry.js';
import { duplicateFederation, invalidFederation, missingBundle, type Federated } from './spire/federation.js';
import {
  invalidStaticDnsNames,
  invalidStaticIds,
  invalidStaticSelectors,
  staticImpersonation,
  staticPairs,
  type Static,
} from './spire/static-entry.js';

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
  unmatchableSelectors,
  inIgnoredNamespace,
  objectiveOfOtherGroup,
  poolOfOtherForm,
];

/** All that a managed object is asked. The rest is judged as its binding. */
const WELL_FORMED: readonly Rule<Registration>[] = [invalidSpec, invalidSettings, invalidTemplate];

const CLUSTER_SPIFFE_ID_RULES: readonly Rule<Registration>[] = [
  ...WELL_FORMED,
  invalidId,
  invalidSelectors,
  invalidDnsNames,
  emptySelection,
  namespaceIgnored,
  classNotWatched,
  fallbackSuppressed,
  unknownFederation,
  ambiguousIdentity,
  unconfinedIdentity,
  idFromAnnotation,
  broadPrivilege,
];
const CLUSTER_SPIFFE_ID_CONFLICTS: readonly Rule<Registration>[] = [impersonation, pairs];

const STATIC_ENTRY_RULES: readonly Rule<Static>[] = [
  invalidSettings,
  invalidStaticIds,
  invalidStaticSelectors,
  invalidStaticDnsNames,
  classNotWatched,
  unknownFederation,
];
const STATIC_ENTRY_CONFLICTS: readonly Rule<Static>[] = [staticImpersonation, staticPairs];

const FEDERATION_RULES: readonly Rule<Federated>[] = [
  invalidFederation,
  missingBundle,
  duplicateFederation,
  classNotWatched,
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
    case 'InferencePool':
    case 'InferenceObjective':
      return { findings: toFindings(item, judgeReference(item, changes, inventory)) };
    default:
      return { findings: toFindings(item, judgeSpireItem(item, before, inventory)) };
  }
}

function judgeSpireItem(item: SpireItem, before: Item | undefined, inventory: Inventory): Problem[] {
  if (!item.spec) return malformed(item);
  switch (item.kind) {
    case 'ClusterFederatedTrustDomain':
      return run(FEDERATION_RULES, { item, spec: item.spec }, inventory);
    case 'ClusterStaticEntry': {
      const [now, old] = [{ item, spec: item.spec }, (before as StaticEntry | undefined)?.spec];
      return [
        ...run(STATIC_ENTRY_RULES, now, inventory),
        ...newConflicts(STATIC_ENTRY_CONFLICTS, now, old && { item, spec: old }, inventory),
      ];
    }
    case 'ClusterSPIFFEID': {
      const [now, old] = [
        register(item, item.spec, inventory.policy),
        (before as ClusterSpiffeId | undefined)?.spec,
      ];
      if (item.owner !== undefined) return run(WELL_FORMED, now, inventory);
      return [
        ...run(CLUSTER_SPIFFE_ID_RULES, now, inventory),
        ...newConflicts(
          CLUSTER_SPIFFE_ID_CONFLICTS,
          now,
          old && register(item, old, inventory.policy),
          inventory,
        ),
      ];
    }
  }
}

/** A conflict that was stored already blocks no edit. */
function newConflicts<Subject>(
  rules: readonly Rule<Subject>[],
  now: Subject,
  old: Subject | undefined,
  inventory: Inventory,
): Problem[] {
  const problems = run(rules, now, inventory);
  if (!old || problems.length === 0) return problems;
  const stored = run(rules, old, inventory);
  const wasStored = ({ code, severity, related = [] }: Problem): boolean =>
    stored.some(
      (each) =>
        each.code === code &&
        each.severity === severity &&
        related.every((peer) => each.related?.includes(peer)),
    );
  return problems.map((problem) => (wasStored(problem) ? { ...problem, severity: 'warning' } : problem));
}

function run<Subject>(rules: readonly Rule<Subject>[], subject: Subject, inventory: Inventory): Problem[] {
  const problems: Problem[] = [];
  for (const rule of rules) for (const problem of rule(subject, inventory)) problems.push(problem);
  return problems;
}

import type { Labels } from '../api/object.js';
import { CLUSTER_SPIFFE_IDS } from '../api/resources.js';
import type { Inventory } from '../inventory/inventory.js';
import type { Identity } from '../model/binding/identity.js';
import type { Target } from '../model/binding/references.js';
import type { ClusterSpiffeId, Objective, Pool } from '../model/objects.js';
import { needsAgent } from '../plan/spire/attestation.js';
import { matchPod } from '../plan/near-pods.js';
import type { Pod } from '../plan/spire/pod.js';
import { namespaceLabels, podLabels, selectionOf, selects } from '../plan/spire/selection.js';
import type { Finding } from '../rules/finding.js';
import { nameOf, toPlain, type ObjectName, type PlainFinding } from './report.js';

interface ReferenceReport {
  name: string;
  /** The group in which it was found. */
  group: string | null;
  found: boolean;
}

export interface Explanation {
  binding: ObjectName;
  mode: string;
  objective: ReferenceReport | null;
  pool: ReferenceReport | null;
  spiffeID: string | null;
  selectors: readonly string[];
  fingerprint: string | null;
  findings: PlainFinding[];
  peers: ObjectName[];
  cluster?: ClusterExplanation;
}

export interface ClusterExplanation {
  matches: { pod: string; containers: string[] }[];
  nearMisses: { pod: string; reasons: string[] }[];
  /** Selectors that only SPIRE's agent can evaluate. Matches assume that they hold. */
  uncheckedSelectors: string[];
  otherClusterSPIFFEIDs: {
    name: string;
    spiffeIDTemplate: string;
    className: string;
    fallback: boolean;
    pods: string[];
  }[];
  output: { name: string; stats: Record<string, number> | null } | null;
}

export function explain(identity: Identity, findings: readonly Finding[]): Explanation {
  const peers = new Set(findings.flatMap(({ related }) => related));
  return {
    binding: nameOf(identity.binding),
    mode: identity.mode,
    objective: referenceReport(identity.objective),
    pool: referenceReport(identity.pool),
    spiffeID: identity.spiffeId ?? null,
    selectors: identity.selectors ?? [],
    fingerprint: identity.selection?.fingerprint ?? null,
    findings: findings.map(toPlain),
    peers: [...peers]
      .filter(({ kind }) => kind !== 'InferencePool' && kind !== 'InferenceObjective')
      .map(nameOf),
  };
}

function referenceReport(target: Target<Pool | Objective> | undefined): ReferenceReport | null {
  return target
    ? { name: target.name, group: target.found?.resource.group ?? null, found: Boolean(target.found) }
    : null;
}

export interface Workloads {
  pods: readonly Pod[];
  namespaceLabels: Labels;
  output: ClusterExplanation['output'];
}

export function explainWorkloads(
  { binding, selectors }: Identity,
  workloads: Workloads,
  inventory: Inventory,
): ClusterExplanation {
  const close = workloads.pods.flatMap((pod) => {
    const match = selectors && matchPod(selectors, pod);
    return match ? [{ ...match, labels: podLabels(pod) }] : [];
  });
  const ofNamespace = namespaceLabels(binding.namespace, {
    namespaces: new Map([[binding.namespace, workloads.namespaceLabels]]),
  });
  const own = inventory.outputsOf(binding);
  const others = [...(inventory.items(CLUSTER_SPIFFE_IDS).values() as Iterable<ClusterSpiffeId>)].flatMap(
    (item) => {
      const { name, spec } = item;
      if (!spec || own.includes(item)) return [];
      const selection = selectionOf(spec);
      if (!selects(selection.namespaces, ofNamespace)) return [];
      const pods = close.filter(({ labels }) => selects(selection.pods, labels)).map(({ pod }) => pod);
      const { spiffeIDTemplate, className = '', fallback = false } = spec;
      return pods.length > 0 ? [{ name, spiffeIDTemplate, className, fallback, pods }] : [];
    },
  );
  return {
    matches: close
      .filter(({ reasons }) => reasons.length === 0)
      .map(({ pod, containers }) => ({ pod, containers })),
    nearMisses: close
      .filter(({ reasons }) => reasons.length > 0)
      .map(({ pod, reasons }) => ({ pod, reasons })),
    uncheckedSelectors: selectors?.filter(needsAgent) ?? [],
    otherClusterSPIFFEIDs: others,
    output: workloads.output,
  };
}

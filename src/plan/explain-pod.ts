import { isFallback, type Declaration, type Source } from './spire/declaration.js';
import { toIdentity, type PlannedIdentity } from './spire/identities.js';
import { verdictsOf } from './plan.js';
import type { WorkloadName } from './state/pod-templates.js';
import { show } from './spire/pod.js';
import type { Miss } from './spire/registrar.js';
import type { State } from './state/state.js';
import { selectionMisses, whyNot } from './spire/verdict.js';
import type { Member } from './state/workloads.js';

export interface NearMiss extends Miss {
  source: Source;
  fallback: boolean;
}

export interface PodExplanation {
  pod: { namespace: string; name: string };
  workload: WorkloadName;
  containers: { name: string; identities: PlannedIdentity[]; nearMisses: NearMiss[] }[];
}

/** Why each container has its identities, and at which step every object that comes near fell out. */
export function explainPod({ workload, pod }: Member, state: State): PodExplanation {
  const { registrar, withheld } = state;
  const { surroundings } = registrar;
  const { namespace, name } = pod.metadata;
  // Bindings reach only into their own namespace. Anything else is near if one change would make it select the pod.
  const isNear = (declaration: Declaration): boolean => {
    if (declaration.source.namespace) return declaration.source.namespace === namespace;
    const misses = selectionMisses(declaration, pod, surroundings);
    return misses.filter(({ step }) => step !== 'ignoreNamespaces').length <= 1;
  };
  const near = registrar.declarations.filter(isNear);
  const notIssued = withheld
    .filter(({ source }) => !source.namespace || source.namespace === namespace)
    .map(({ source, reason }): NearMiss => ({ source, fallback: false, step: 'issue', reason }));

  const containers = verdictsOf(pod, registrar.outcomes(pod), state).map((verdict) => {
    const misses = near.flatMap((declaration) => {
      const miss = whyNot(declaration, verdict, surroundings);
      return miss ? [{ source: declaration.source, fallback: isFallback(declaration), ...miss }] : [];
    });
    return {
      name: verdict.subject.container.name,
      identities: verdict.grants.map(toIdentity),
      nearMisses: [...misses, ...notIssued],
    };
  });
  return { pod: { namespace, name: show(name) }, workload, containers };
}

import type { Difference } from './difference.js';
import { toIdentity, type Grant, type PlannedIdentity } from './spire/identities.js';
import type { WorkloadName } from './state/pod-templates.js';
import { workloadKey, type Member } from './state/workloads.js';

/** What happens to one container of a workload, over those of its pods in which something does. */
export interface Change {
  workload: WorkloadName;
  container: string;
  before: PlannedIdentity[];
  after: PlannedIdentity[];
  differences: Difference[];
  /** Whether it stays, had an identity, and has none now. */
  leftWithNoIdentity: boolean;
  /** In how many pods. 0 when only the template is known. */
  pods: number;
}

/** What happens to one container of one pod. */
export interface PodChange {
  container: string;
  before: readonly Grant[];
  after: readonly Grant[];
  differences: readonly Difference[];
  isLeftWithNone: boolean;
}

interface Group {
  readonly change: Change;
  /** The grants and differences that it lists already. */
  readonly listed: Set<string>;
}

/** Gathers the pods of each workload. */
export class Changes {
  readonly #byWorkload = new Map<string, Map<string, Group>>();

  /** By workload, and within one in the order of its containers. */
  get all(): Change[] {
    return [...this.#byWorkload]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([, groups]) => Array.from(groups.values(), ({ change }) => change));
  }

  /** Returns the change that the pod is now part of. */
  add({ workload, isTemplate }: Member, found: PodChange): Change {
    const { change, listed } = this.#group(workload, found.container);
    const isNew = (key: string): boolean => listed.size < listed.add(key).size;
    if (!isTemplate) change.pods++;
    change.leftWithNoIdentity ||= found.isLeftWithNone;
    for (const side of ['before', 'after'] as const) {
      for (const grant of found[side]) {
        if (isNew(side + grantKey(grant))) change[side].push(toIdentity(grant));
      }
    }
    for (const difference of found.differences) {
      if (isNew(difference.type + difference.spiffeID)) change.differences.push(difference);
    }
    return change;
  }

  #group(workload: WorkloadName, container: string): Group {
    const key = workloadKey(workload);
    const groups = this.#byWorkload.get(key) ?? new Map<string, Group>();
    const group = groups.get(container) ?? {
      change: {
        workload,
        container,
        before: [],
        after: [],
        differences: [],
        leftWithNoIdentity: false,
        pods: 0,
      },
      listed: new Set<string>(),
    };
    this.#byWorkload.set(key, groups.set(container, group));
    return group;
  }
}

function grantKey({ declaration: { source }, entry, doubts, droppedFor }: Grant): string {
  const state = droppedFor ? 'dropped' : doubts.length;
  return `${source.kind} ${source.namespace} ${source.name} ${state} ${entry.spiffeID} ${entry.dnsNames.join()} ${entry.selectors.join()}`;
}

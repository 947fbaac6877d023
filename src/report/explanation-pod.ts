import { describeSource } from '../plan/spire/declaration.js';
import type { PodExplanation } from '../plan/explain-pod.js';
import type { PlannedIdentity } from '../plan/spire/identities.js';
import { workloadKey } from '../plan/state/workloads.js';
import { printable } from '../text/quote.js';
import { inert } from './inert.js';
import { describeController, type Plan } from './plan.js';

export type PodReport = PodExplanation & Pick<Plan, 'controller' | 'notes'>;

export function podText({ pod, workload, containers, controller, notes }: PodReport): string {
  const lines = [
    `Pod ${pod.namespace}/${pod.name}${workload.kind === 'Pod' ? '' : `, of ${workloadKey(workload)}`}`,
    ...containers.flatMap(({ name, identities, nearMisses }) => {
      const served = identities.filter(({ dropped }) => !dropped);
      return [
        '',
        name,
        ...(served.length > 0 ? served.map(identityLine) : ['  has no identity']),
        ...nearMisses.map(
          ({ source, fallback, step, reason }) =>
            `  not ${describeSource(source, fallback)}, at step ${step}: ${reason}`,
        ),
      ];
    }),
    '',
    ...[describeController(controller), ...notes].map((note) => `note: ${note}`),
  ];
  return inert(lines.map((line) => `${printable(line)}\n`).join(''));
}

function identityLine({ spiffeID, source, fallback, unknown }: PlannedIdentity): string {
  const from = `${spiffeID} from ${describeSource(source, fallback)}`;
  return unknown.length > 0 ? `  may have ${from}: ${unknown.join('; ')}` : `  has ${from}`;
}

import { INPUTS } from '../api/resources.js';
import { isCode } from '../rules/codes.js';
import type { ObjectIndex } from '../rules/index/object-index.js';
import type { Metrics } from './metrics.js';

const OTHER_REASONS = ['Reconciled', 'TakeoverMismatch', 'WaitingForCleanup'];

export function observeIndex(metrics: Metrics, index: ObjectIndex): void {
  metrics.gauge('cacheObjects', () =>
    INPUTS.map((resource) => [resource.name, index.items(resource).size] as const),
  );
  metrics.gauge('bindings', () => {
    const counts = new Map([['Reconciled', 0]]);
    for (const { binding } of index.identities.values()) {
      const stored = binding.status.conditions?.find(({ type }) => type === 'Ready')?.reason ?? '';
      const reason = isCode(stored) || OTHER_REASONS.includes(stored) ? stored : 'Unknown';
      counts.set(reason, (counts.get(reason) ?? 0) + 1);
    }
    return counts;
  });
}

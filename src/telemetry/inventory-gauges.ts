import { isCode, STATUS_REASONS } from '../api/codes.js';
import { INPUTS } from '../api/resources.js';
import type { Inventory } from '../inventory/inventory.js';
import { readyCondition } from '../model/objects.js';
import type { Metrics } from './metrics.js';

export function observeInventory(metrics: Metrics, inventory: Inventory): void {
  metrics.gauge('cacheObjects', () =>
    INPUTS.map((resource) => [resource.name, inventory.items(resource).size] as const),
  );
  metrics.gauge('bindings', () => {
    const counts = new Map([['Reconciled', 0]]);
    for (const { binding } of inventory.identities.values()) {
      const stored = readyCondition(binding)?.reason ?? '';
      const reason = isCode(stored) || STATUS_REASONS.some((known) => known === stored) ? stored : 'Unknown';
      counts.set(reason, (counts.get(reason) ?? 0) + 1);
    }
    return counts;
  });
}

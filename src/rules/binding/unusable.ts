import { isRecord } from '../../api/object.js';
import { DEFAULT_POOL_GROUP } from '../../api/resources.js';
import type { Change } from '../../inventory/changes.js';
import type { Inventory } from '../../inventory/inventory.js';
import { describe, type Problem } from '../../model/problem.js';
import { quote } from '../../text/quote.js';
import { ignoredAmong } from '../spire/ignored-namespace.js';
import { unmatchable } from '../spire/unmatchable.js';

// The rules about a binding that renders, and yet will not do what it says. They only warn.

export function unmatchableSelectors({ after: { binding, selectors = [] } }: Change): Problem[] {
  if (!binding.spec?.workloadSelectorTemplates?.length) return [];
  return unmatchable(binding, ['spec', 'workloadSelectorTemplates'], selectors, false);
}

export function inIgnoredNamespace({ after: { binding } }: Change, { policy }: Inventory): Problem[] {
  return ignoredAmong(binding, ['metadata', 'namespace'], [binding.namespace], policy.className, policy);
}

/** A binding's `poolRef` without a group finds a pool in either, but an objective's means one. */
export function objectiveOfOtherGroup({ after: { binding, objective, pool, complete } }: Change): Problem[] {
  if (!complete || !objective?.found?.spec || !pool?.found) return [];
  const [theirs, ours] = [
    objective.found.spec.poolRef.group || DEFAULT_POOL_GROUP,
    pool.found.resource.group,
  ];
  if (theirs === ours) return [];
  const message =
    `${describe(binding)} takes ${describe(pool.found)} from the group ${ours}, but ${describe(objective.found)} points at ` +
    `the group ${quote(theirs)}, and so does not apply to that pool. Correct the objective's poolRef.group.`;
  return [
    {
      code: 'InvalidObjectiveRef',
      severity: 'warning',
      message,
      related: [objective.found],
      field: ['spec', 'objectiveRef'],
    },
  ];
}

/** We read both forms of selector, but each CRD takes only its own. A pool that is stored has passed it. */
export function poolOfOtherForm({ after: { binding, pool, podLabels } }: Change): Problem[] {
  if (!podLabels || !pool?.found || pool.found.version) return [];
  const { spec, resource } = pool.found;
  const isNested = resource.group === DEFAULT_POOL_GROUP;
  if (isRecord(spec?.selector?.matchLabels) === isNested) return [];
  const message =
    `${describe(binding)} takes its pods from ${describe(pool.found)}, which the cluster will refuse. ` +
    `In ${resource.apiVersion}, write its labels ${isNested ? 'under selector.matchLabels' : 'directly under selector'}.`;
  return [
    {
      code: 'InvalidPoolSelector',
      severity: 'warning',
      message,
      related: [pool.found],
      field: ['spec', 'poolRef'],
    },
  ];
}

import { NAMESPACE_NAME_LABEL } from '../../api/names.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { mayShareController } from '../../model/clusterspiffeid/classes.js';
import { isConstant, UNREAD } from '../../model/clusterspiffeid/pattern.js';
import type { Registration } from '../../model/clusterspiffeid/registration.js';
import { describe, type Problem } from '../../model/problem.js';
import { constraintsOf, intersects, type Constraints } from '../../syntax/label-selector.js';
import { NAMESPACE, valuesOf } from '../../syntax/selector.js';
import { quote } from '../../text/quote.js';
import { MAX_COMPARED } from '../spire/pair-problems.js';

const CODE = 'FallbackSuppressed';

/** A pod loses its fallback to any entry that is made for it, even one whose workload selectors it cannot match. */
export function fallbackSuppressed(
  { item, spec, selectors, scope, reach }: Registration,
  { registrations, policy }: Inventory,
): Problem[] {
  if (spec.fallback || selectors.length === 0 || registrations.fallbacks.size === 0) return [];
  function lostIn(namespaces: Constraints, explain: (fallback: string) => string): Problem[] {
    const fallback = take(registrations.fallbacks, MAX_COMPARED).find(
      (other) =>
        other.item.name !== item.name &&
        !other.item.allow.includes(CODE) &&
        mayShareController(spec, other.spec, policy) &&
        intersects(namespaces, other.scope.namespaces) &&
        intersects(reach.pods, other.scope.pods),
    );
    if (!fallback) return [];
    const message = `${describe(item)} ${explain(`the fallback identity of ${quote(fallback.item.name)}`)}`;
    return [{ code: CODE, message, related: [fallback.item], field: ['spec', 'workloadSelectorTemplates'] }];
  }

  // What we cannot read may well be true of every pod.
  const picksPods = scope.pods.size > 0 || scope.rest.some((selector) => !selector.includes(UNREAD));
  if (reach.pods.size === 0 && picksPods) {
    return lostIn(
      reach.namespaces,
      (fallback) =>
        `has workload selectors but no pod selector, so every pod in its namespaces loses ${fallback}, matching or not. Add a podSelector.`,
    );
  }
  const [namespace] = valuesOf(selectors.filter(isConstant), NAMESPACE);
  if (namespace === undefined) return [];
  const elsewhere = constraintsOf(spec.namespaceSelector, {
    matchExpressions: [
      { key: NAMESPACE_NAME_LABEL, operator: 'Exists' },
      { key: NAMESPACE_NAME_LABEL, operator: 'NotIn', values: [namespace] },
    ],
  });
  return lostIn(
    elsewhere,
    (fallback) =>
      `matches only in ${quote(namespace)}, but selects pods in other namespaces too, which lose ${fallback}. ` +
      `Add a namespaceSelector on ${NAMESPACE_NAME_LABEL}.`,
  ).map((problem) => ({ ...problem, restsOn: [['spec', 'namespaceSelector']] }));
}

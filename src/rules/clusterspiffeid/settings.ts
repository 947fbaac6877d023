import { FEDERATIONS } from '../../api/resources.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import {
  namespacesOf,
  narrows,
  shareController,
  type Registration,
} from '../../model/clusterspiffeid/registration.js';
import { describe, fieldProblem, type Problem } from '../../model/problem.js';
import { constraintsOf, isUnsatisfiable } from '../../syntax/label-selector.js';
import { quote } from '../../text/quote.js';
import { federatedDomain } from './spec.js';

// The rules about settings that are valid, but seldom do what their author meant.

export function classNotWatched(
  { item, spec }: Registration,
  { policy, registrations }: Inventory,
): Problem[] {
  const warn = (complaint: string): Problem[] => [
    fieldProblem('ClassNotWatched', item, ['spec', 'className'], complaint),
  ];
  if (!spec.className) {
    const usual = policy.className || registrations.withClass(item.name)?.spec.className;
    if (!usual) return [];
    return warn(`is not set, and a controller with the class ${quote(usual)} ignores such objects. Set it.`);
  }
  if (!policy.className || spec.className === policy.className) return [];
  if (registrations.withClass(item.name, [spec.className])) return [];
  return warn(
    `${quote(spec.className)} is used by no other object. Did you mean ${quote(policy.className)}?`,
  );
}

export function fallbackSuppressed({ item, spec, selectors }: Registration, inventory: Inventory): Problem[] {
  const code = 'FallbackSuppressed';
  if (spec.fallback || !selectors.some(narrows) || constraintsOf(spec.podSelector).size > 0) return [];
  const [fallback] = take(
    inventory.registrations.fallbacks,
    1,
    (other) =>
      other.item.name !== item.name &&
      !other.item.allow.includes(code) &&
      shareController(spec.className, other.spec.className) &&
      !isUnsatisfiable(constraintsOf(spec.namespaceSelector, other.spec.namespaceSelector)),
  );
  if (!fallback) return [];
  const message =
    `${describe(item)} has workload selectors but no pod selector, so every pod in its namespaces loses the ` +
    `fallback identity of ${quote(fallback.item.name)}, matching or not. Add a podSelector.`;
  return [{ code, message, related: [fallback.item], field: ['spec', 'workloadSelectorTemplates'] }];
}

export function unknownFederation({ item, spec }: Registration, inventory: Inventory): Problem[] {
  // Files without any such object say nothing about what the cluster has.
  if (!inventory.served(FEDERATIONS) && inventory.federations.size === 0) return [];
  return (spec.federatesWith ?? []).flatMap((entry, position) => {
    if (inventory.federations.count(federatedDomain(entry)) > 0) return [];
    const complaint = `names ${quote(entry)}, which has no ClusterFederatedTrustDomain. Create one, or remove it.`;
    return [fieldProblem('UnknownFederation', item, ['spec', 'federatesWith', position], complaint)];
  });
}

export function broadPrivilege(registration: Registration): Problem[] {
  const { item, spec } = registration;
  if (!(spec.admin || spec.downstream) || namespacesOf(registration)) return [];
  const complaint =
    'is open to matching pods in any namespace. Add a namespaceSelector on kubernetes.io/metadata.name.';
  return [fieldProblem('BroadPrivilege', item, ['spec', spec.admin ? 'admin' : 'downstream'], complaint)];
}

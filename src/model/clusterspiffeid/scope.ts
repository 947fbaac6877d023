import type { ClusterSpiffeIdSpec, LabelSelector } from '../../api/clusterspiffeid.js';
import { NAMESPACE_NAME_LABEL } from '../../api/names.js';
import { constraintsOf, isUnsatisfiable, valuesFor, type Constraints } from '../../syntax/label-selector.js';
import {
  NAMESPACE,
  POD_LABEL,
  SERVICE_ACCOUNT,
  slotOf,
  contradiction,
  valuesOf,
} from '../../syntax/selector.js';
import { isConstant, placeholder, POD_NAMESPACE, POD_SERVICE_ACCOUNT, type Pattern } from './pattern.js';

/** The containers that a ClusterSPIFFEID selects, however it spells them. */
export interface Scope {
  readonly pods: Constraints;
  readonly namespaces: Constraints;
  /** The workload selectors that the two above cannot express. */
  readonly rest: readonly Pattern[];
  readonly isEmpty: boolean;
}

/** The controller adds it to every entry. */
export const POD_UID_SELECTOR = 'k8s:pod-uid:{{PodMeta.UID}}';

/** The selectors that repeat a field of the pod, with that field. */
const FIELDS = [
  [NAMESPACE, POD_NAMESPACE],
  [SERVICE_ACCOUNT, POD_SERVICE_ACCOUNT],
  ['k8s:pod-name:', '{{PodMeta.Name}}'],
  ['k8s:pod-uid:', '{{PodMeta.UID}}'],
  ['k8s:node-name:', '{{PodSpec.NodeName}}'],
] as const;
const TRUE_OF_EVERY_POD = new Set(FIELDS.map(([slot, field]) => slot + field));

/** Without `selectors`, it is the pods for which the controller makes an entry. */
export function scopeOf(spec: ClusterSpiffeIdSpec, selectors: readonly Pattern[] = []): Scope {
  const podLabels: LabelSelector[] = [];
  // Every namespace has its name as a label.
  const names: LabelSelector[] = [{ matchExpressions: [{ key: NAMESPACE_NAME_LABEL, operator: 'Exists' }] }];
  const rest: Pattern[] = [];
  for (const selector of selectors) {
    const slot = isConstant(selector) ? slotOf(selector) : '';
    const value = selector.slice(slot.length);
    if (slot === NAMESPACE) names.push({ matchLabels: { [NAMESPACE_NAME_LABEL]: value } });
    else if (slot.startsWith(POD_LABEL) && slot.endsWith(':')) {
      podLabels.push({ matchLabels: { [slot.slice(POD_LABEL.length, -1)]: value } });
    } else if (!TRUE_OF_EVERY_POD.has(selector)) rest.push(selector);
  }
  const pods = constraintsOf(spec.podSelector, ...podLabels);
  const namespaces = constraintsOf(spec.namespaceSelector, ...names);
  const isEmpty =
    isUnsatisfiable(pods) ||
    isUnsatisfiable(namespaces) ||
    contradiction(rest.filter(isConstant)) !== undefined;
  return { pods, namespaces, rest, isEmpty };
}

export function namespacesOf({ namespaces }: Scope): readonly string[] | undefined {
  return valuesFor(namespaces, NAMESPACE_NAME_LABEL);
}

/** Whether a namespace needs a certain name or label to be selected. To exclude some is not enough. */
export function isConfined({ namespaces, rest }: Scope): boolean {
  return (
    [...namespaces].some(([key, { absent, only }]) => !absent && (only || key !== NAMESPACE_NAME_LABEL)) ||
    rest.some((selector) => /^k8s:(?:ns|ns-label|pod-uid|pod-owner-uid):/.test(selector))
  );
}

/** What is true of every selected container, as selectors. A narrower scope has all of a wider one's. */
export function termsOf({ pods, namespaces, rest }: Scope): string[] {
  const terms = [...rest];
  for (const [key, value] of fixedLabels(pods)) terms.push(`${POD_LABEL}${key}:${value}`);
  for (const [key, value] of fixedLabels(namespaces)) {
    terms.push(key === NAMESPACE_NAME_LABEL ? NAMESPACE + value : `?namespace-label:${key}:${value}`);
  }
  return terms;
}

/** The value of the placeholders that are the same for every selected container. */
export function fixedValues(scope: Scope): (placeholder: string) => string | undefined {
  let terms: string[] | undefined;
  let labels: Map<string, string> | undefined;
  return (found) => {
    const [slot] = FIELDS.find(([, field]) => field === found) ?? [];
    if (slot) return valuesOf((terms ??= termsOf(scope).filter(isConstant)), slot).at(-1);
    labels ??= new Map(
      Array.from(fixedLabels(scope.pods), ([key, value]) => [placeholder(['PodMeta', 'Labels', key]), value]),
    );
    return labels.get(found);
  };
}

function* fixedLabels(constraints: Constraints): Generator<[string, string]> {
  for (const [key, { absent, only }] of constraints) {
    if (!absent && only?.size === 1) for (const value of only) yield [key, value];
  }
}

import type { ClusterSpiffeIdSpec, LabelSelector } from '../../api/clusterspiffeid.js';
import { NAMESPACE_NAME_LABEL } from '../../api/names.js';
import {
  constraintsOf,
  implies,
  isUnsatisfiable,
  valuesFor,
  type Constraints,
} from '../../syntax/label-selector.js';
import {
  includesAll,
  NAMESPACE,
  POD_LABEL,
  SERVICE_ACCOUNT,
  slotOf,
  valuesOf,
} from '../../syntax/selector.js';
import { isRendered, type Identity } from '../binding/identity.js';
import { outputSpec } from '../binding/output.js';
import type { Binding, ClusterSpiffeId } from '../objects.js';
import type { Policy } from '../policy.js';
import {
  compareIds,
  fill,
  isConstant,
  placeholder,
  POD_NAMESPACE,
  POD_SERVICE_ACCOUNT,
  toPattern,
  UNREAD,
  type Likeness,
  type Pattern,
} from './pattern.js';

/** The containers that a ClusterSPIFFEID selects, however it spells them. */
export interface Scope {
  readonly pods: Constraints;
  readonly namespaces: Constraints;
  /** The workload selectors that the two above cannot express. */
  readonly rest: readonly Pattern[];
  readonly isEmpty: boolean;
}

/** A ClusterSPIFFEID, or the one that a binding compiles to, prepared for comparison. */
export interface Registration {
  readonly item: ClusterSpiffeId | Binding;
  readonly spec: ClusterSpiffeIdSpec;
  readonly id: Pattern;
  readonly selectors: readonly Pattern[];
  readonly scope: Scope;
  /** What is true of every selected container, as selectors. A narrower scope has all of a wider one's. */
  readonly terms: readonly string[];
}

/** True of every pod. */
const TAUTOLOGIES = [NAMESPACE + POD_NAMESPACE, SERVICE_ACCOUNT + POD_SERVICE_ACCOUNT];

export function narrows(selector: Pattern): boolean {
  return !TAUTOLOGIES.includes(selector);
}

export function register(
  item: Registration['item'],
  spec: ClusterSpiffeIdSpec,
  policy: Policy,
): Registration {
  const templates = spec.workloadSelectorTemplates ?? [];
  const selectors = [...new Set(templates.map((template) => toPattern(template, policy.trustDomain)))];
  const scope = scopeOf(spec, selectors.filter(narrows));
  const id = toPattern(spec.spiffeIDTemplate, policy.trustDomain);
  return { item, spec, id, selectors, scope, terms: termsOf(scope) };
}

function scopeOf(spec: ClusterSpiffeIdSpec, selectors: readonly Pattern[]): Scope {
  const podLabels: LabelSelector[] = [];
  // Every namespace has its name as a label.
  const names: LabelSelector[] = [{ matchExpressions: [{ key: NAMESPACE_NAME_LABEL, operator: 'Exists' }] }];
  const rest: Pattern[] = [];
  for (const selector of selectors) {
    const slot = isConstant(selector) ? slotOf(selector) : '';
    const value = selector.slice(slot.length);
    if (slot === NAMESPACE) names.push({ matchLabels: { [NAMESPACE_NAME_LABEL]: value } });
    else if (slot.startsWith(POD_LABEL)) {
      podLabels.push({ matchLabels: { [slot.slice(POD_LABEL.length, -1)]: value } });
    } else rest.push(selector);
  }
  const pods = constraintsOf(spec.podSelector, ...podLabels);
  const namespaces = constraintsOf(spec.namespaceSelector, ...names);
  // One container can match two spellings of an image, so only these prove that nothing is selected.
  const isEmpty =
    isUnsatisfiable(pods) ||
    isUnsatisfiable(namespaces) ||
    valuesOf(rest.filter(isConstant), SERVICE_ACCOUNT).length > 1;
  return { pods, namespaces, rest, isEmpty };
}

function termsOf({ pods, namespaces, rest }: Scope): string[] {
  const terms = [...rest];
  for (const [key, value] of fixedLabels(pods)) terms.push(`${POD_LABEL}${key}:${value}`);
  for (const [key, value] of fixedLabels(namespaces)) {
    terms.push(key === NAMESPACE_NAME_LABEL ? NAMESPACE + value : `?namespace-label:${key}:${value}`);
  }
  return terms;
}

function* fixedLabels(constraints: Constraints): Generator<[string, string]> {
  for (const key of constraints.keys()) {
    const [value, ...more] = valuesFor(constraints, key) ?? [];
    if (value !== undefined && more.length === 0) yield [key, value];
  }
}

/** Whether every container of `narrow` provably belongs to `wide` too. */
export function liesWithin({ scope: narrow }: Registration, { scope: wide }: Registration): boolean {
  return (
    !narrow.isEmpty &&
    includesAll(narrow.rest, wide.rest) &&
    !wide.rest.some((selector) => selector.includes(UNREAD)) &&
    implies(narrow.pods, wide.pods) &&
    implies(narrow.namespaces, wide.namespaces)
  );
}

/** A controller handles its own class, and classless objects too if it is told to. */
export function shareController(a: string | undefined, b: string | undefined): boolean {
  return !a || !b || a === b;
}

export function namespacesOf({ scope }: Registration): readonly string[] | undefined {
  return valuesFor(scope.namespaces, NAMESPACE_NAME_LABEL);
}

/** Compares the two IDs on the containers of `narrow`, filling in what its scope fixes. */
export function compareOn(narrow: Registration, wide: Registration): Likeness {
  const known = new Map<string, string | undefined>([
    [POD_NAMESPACE, valuesOf(narrow.terms, NAMESPACE).find(isConstant)],
    [POD_SERVICE_ACCOUNT, valuesOf(narrow.terms, SERVICE_ACCOUNT).find(isConstant)],
  ]);
  for (const [key, value] of fixedLabels(narrow.scope.pods)) {
    known.set(placeholder(['PodMeta', 'Labels', key]), value);
  }
  const valueOf = (found: string): string | undefined => known.get(found);
  return compareIds(fill(narrow.id, valueOf), fill(wide.id, valueOf));
}

/** A binding is compared as its ClusterSPIFFEID, which need not exist yet, nor need its objective. */
export function registrationOf(identity: Identity, policy: Policy): Registration | undefined {
  return isRendered(identity) ? register(identity.binding, outputSpec(identity, policy), policy) : undefined;
}

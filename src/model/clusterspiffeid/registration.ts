import type { ClusterSpiffeIdSpec } from '../../api/clusterspiffeid.js';
import { implies } from '../../syntax/label-selector.js';
import { includesAll } from '../../syntax/selector.js';
import { UNKNOWN_TRUST_DOMAIN } from '../../syntax/spiffe-id.js';
import { isRendered, type Identity } from '../binding/identity.js';
import { outputSpec } from '../binding/output.js';
import type { Binding, ClusterSpiffeId } from '../objects.js';
import type { Policy } from '../policy.js';
import { renderForAnyPod, sampleOf } from './any-pod.js';
import {
  compareIds,
  fill,
  isConstant,
  POD_NAMESPACE,
  POD_SERVICE_ACCOUNT,
  toPattern,
  UNREAD,
  type Likeness,
  type Pattern,
} from './pattern.js';
import { fixedValues, namespacesOf, scopeOf, termsOf, type Scope } from './scope.js';
import { ANY_POD } from './template-data.js';

/** A ClusterSPIFFEID, or the one that a binding compiles to, prepared for comparison. */
export interface Registration {
  readonly item: ClusterSpiffeId | Binding;
  readonly spec: ClusterSpiffeIdSpec;
  readonly id: Pattern;
  readonly selectors: readonly Pattern[];
  readonly scope: Scope;
  /** The pods that get an entry, whether or not the workload selectors match them. */
  readonly reach: Scope;
  readonly terms: readonly string[];
  readonly fixed: (placeholder: string) => string | undefined;
}

export function register(
  item: Registration['item'],
  spec: ClusterSpiffeIdSpec,
  policy: Policy,
): Registration {
  const templates = spec.workloadSelectorTemplates ?? [];
  const selectors = [...new Set(templates.map((template) => toPattern(template, policy.trustDomain)))];
  const reach = scopeOf(spec);
  const scope = selectors.length > 0 ? scopeOf(spec, selectors) : reach;
  const id = toPattern(spec.spiffeIDTemplate, policy.trustDomain);
  return { item, spec, id, selectors, scope, reach, terms: termsOf(scope), fixed: fixedValues(scope) };
}

/** Whether every container of `narrow` provably belongs to `wide` too. */
export function liesWithin(narrow: Registration, wide: Registration): boolean {
  return implies(narrow.scope.namespaces, wide.scope.namespaces) && liesWithinNamespace(narrow, wide);
}

/** The same, in a namespace that both select. */
export function liesWithinNamespace({ scope: narrow }: Registration, { scope: wide }: Registration): boolean {
  return (
    !narrow.isEmpty &&
    includesAll(narrow.rest, wide.rest) &&
    !wide.rest.some((selector) => selector.includes(UNREAD)) &&
    implies(narrow.pods, wide.pods)
  );
}

/** Compares the two IDs on the containers of `narrow`, filling in what its scope fixes. */
export function compareOn({ id, fixed }: Registration, wide: Registration): Likeness {
  return compareIds(fill(id, fixed), fill(wide.id, fixed));
}

/** The SPIFFE standard allows no more. */
const MAX_ID_BYTES = 2048;

/** The IDs that it gives to everything that it selects, or to everything in one of the namespaces it names. */
export function constantIds(registration: Registration, policy: Policy): string[] {
  const { id, scope, fixed } = registration;
  if (isConstant(id)) return [id];
  if (scope.isEmpty) return [];
  const filled = id.includes(UNREAD) ? executed(registration, policy) : fill(id, fixed);
  if (filled.length > MAX_ID_BYTES) return [];
  const namespaces = isConstant(filled) ? [''] : (namespacesOf(scope) ?? []);
  return namespaces.map((name) => filled.split(POD_NAMESPACE).join(name)).filter(isConstant);
}

/** For an ID with actions that a pattern cannot hold. */
function executed({ spec, fixed }: Registration, { trustDomain = UNKNOWN_TRUST_DOMAIN }: Policy): Pattern {
  const { podMeta, podSpec } = ANY_POD;
  const [namespace, serviceAccountName] = [fixed(POD_NAMESPACE), fixed(POD_SERVICE_ACCOUNT)];
  const { parts = [UNREAD] } = renderForAnyPod(spec.spiffeIDTemplate, {
    trustDomain,
    podMeta: { ...podMeta, ...(namespace && { namespace }) },
    podSpec: { ...podSpec, ...(serviceAccountName && { serviceAccountName }) },
  });
  return sampleOf(parts, UNREAD);
}

/** A binding is compared as its ClusterSPIFFEID, which need not exist yet, nor need its objective. */
export function registrationOf(identity: Identity, policy: Policy): Registration | undefined {
  return isRendered(identity) ? register(identity.binding, outputSpec(identity, policy), policy) : undefined;
}

import { hash } from 'node:crypto';
import type { ClusterSpiffeIdSpec } from '../../api/clusterspiffeid.js';
import {
  BINDING_NAME_LABEL,
  BINDING_NAMESPACE_LABEL,
  CLASS_LABEL,
  MANAGED_BY,
  MANAGED_BY_LABEL,
  NAMESPACE_NAME_LABEL,
} from '../../api/names.js';
import type { Address, Labels } from '../../api/object.js';
import { CLUSTER_SPIFFE_IDS } from '../../api/resources.js';
import { isLabelValue } from '../../syntax/names.js';
import { NAMESPACE, SERVICE_ACCOUNT, valuesOf } from '../../syntax/selector.js';
import type { ClusterSpiffeId } from '../objects.js';
import type { Policy } from '../policy.js';
import type { Rendered } from './identity.js';
import { sortedLabels, VARIANT_SELECTOR } from './selection.js';

/** The managed ClusterSPIFFEID of a binding. */
export interface Output {
  apiVersion: string;
  kind: string;
  metadata: { name: string; labels: Labels };
  spec: ClusterSpiffeIdSpec;
}

const MAX_NAME = 63;

export function outputSpec(identity: Rendered, { className }: Policy): ClusterSpiffeIdSpec {
  const { binding, spiffeId, podLabels, selectors } = identity;
  return {
    ...(className && { className }),
    spiffeIDTemplate: spiffeId,
    // Without it, look-alike pods in other namespaces would lose their fallback identity.
    namespaceSelector: { matchLabels: { [NAMESPACE_NAME_LABEL]: binding.namespace } },
    podSelector: { matchLabels: { ...podLabels } },
    workloadSelectorTemplates: selectors,
    hint: binding.key,
    fallback: false,
  };
}

export function toOutput(identity: Rendered, name: string, policy: Policy): Output {
  const [{ binding }, { className }] = [identity, policy];
  const labels = {
    [MANAGED_BY_LABEL]: MANAGED_BY,
    [BINDING_NAME_LABEL]: nameLabel(binding.name),
    [BINDING_NAMESPACE_LABEL]: binding.namespace,
    ...(className && isLabelValue(className) && { [CLASS_LABEL]: className }),
  };
  const { apiVersion, kind } = CLUSTER_SPIFFE_IDS;
  return { apiVersion, kind, metadata: { name, labels }, spec: outputSpec(identity, policy) };
}

/**
 * The first name that is free. Attempt 0 is kleym's, which two bindings can share: it hashes only the ID,
 * and flattens and cuts the binding's name. Later attempts hash the binding too.
 */
export function outputName(
  { binding, mode, spiffeId }: Rendered,
  isTaken: (name: string) => boolean,
): string {
  const stem = `kleym-${binding.namespace}-${binding.name}`.replace(/[^a-z0-9]+/g, '-');
  for (let attempt = 0; ; attempt++) {
    const digest = idDigest(attempt === 0 ? spiffeId : `${spiffeId} ${binding.key} ${attempt}`);
    const suffix = `-${mode === 'PoolOnly' ? 'pool' : 'objective'}-${digest}`;
    const name = stem.slice(0, MAX_NAME - suffix.length).replace(/-$/, '') + suffix;
    if (!isTaken(name)) return name;
  }
}

export function idDigest(spiffeId: string): string {
  return hash('sha1', spiffeId).slice(0, 8);
}

/** A name too long for a label is cut and hashed. The `_` keeps it apart from every real name. */
function nameLabel(name: string): string {
  return name.length <= MAX_NAME ? name : `${name.slice(0, 46)}_${hash('sha256', name).slice(0, 16)}`;
}

/** What `ClusterSpiffeId.owner` is for this binding's outputs. */
export function ownerKey({ namespace, name, key }: Omit<Address, 'resource'>): string {
  return key && name.length <= MAX_NAME ? key : `${namespace}/${nameLabel(name)}`;
}

/** The binding that a managed object says it belongs to. Only the hint holds a long name whole. */
export function bindingKeyOf({ owner = '', spec }: ClusterSpiffeId): string {
  const [namespace = '', name = ''] = spec?.hint?.split('/') ?? [];
  return ownerKey({ namespace, name }) === owner ? `${namespace}/${name}` : owner;
}

/** Equal for outputs that select the same containers. */
export function selectionKey({ podSelector, workloadSelectorTemplates = [] }: ClusterSpiffeIdSpec): string {
  const selection = [sortedLabels(podSelector?.matchLabels), workloadSelectorTemplates.toSorted()];
  return hash('sha256', JSON.stringify(selection), 'base64');
}

/** kleym wrote no namespace selector. The digest in the name tells its objects from ours that have drifted. */
export function isKleyms({ name, spec, deleting }: ClusterSpiffeId): boolean {
  return (
    !deleting &&
    spec !== undefined &&
    !spec.namespaceSelector &&
    name.endsWith(idDigest(spec.spiffeIDTemplate))
  );
}

/** Equal for outputs of which only one may exist: those on the same containers, or on one account's variant. */
export function exclusionKey(spec: ClusterSpiffeIdSpec): string {
  const selectors = spec.workloadSelectorTemplates ?? [];
  const [variant] = valuesOf(selectors, VARIANT_SELECTOR);
  if (variant === undefined || selectors.some((each) => each.startsWith('k8s:container-'))) {
    return selectionKey(spec);
  }
  return [...valuesOf(selectors, NAMESPACE), ...valuesOf(selectors, SERVICE_ACCOUNT), variant].join('/');
}

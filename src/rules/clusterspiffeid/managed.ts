import type { ClusterSpiffeIdSpec } from '../../api/clusterspiffeid.js';
import { OWNERSHIP_LABELS } from '../../api/names.js';
import { keyOf, type KubeObject } from '../../api/object.js';
import { CLUSTER_SPIFFE_IDS } from '../../api/resources.js';
import { Inventory } from '../../inventory/inventory.js';
import { Issuance } from '../../inventory/issuance.js';
import { isRendered, type Identity } from '../../model/binding/identity.js';
import { bindingKeyOf, outputSpec } from '../../model/binding/output.js';
import { isConstant } from '../../model/clusterspiffeid/pattern.js';
import { compareOn, liesWithin, register, registrationOf } from '../../model/clusterspiffeid/registration.js';
import type { ClusterSpiffeId, Item } from '../../model/objects.js';
import { describe, type Problem } from '../../model/problem.js';
import { isSameSpec } from '../../model/same-spec.js';
import { quote } from '../../text/quote.js';
import { impersonation } from './id.js';

export function changesOwnership(object: Partial<KubeObject>, old: Partial<KubeObject> | undefined): boolean {
  return OWNERSHIP_LABELS.some(
    (label) => object.metadata?.labels?.[label] !== old?.metadata?.labels?.[label],
  );
}

/** For a write by anyone but svidgate. Only admission knows who writes, so only admission asks. */
export function managedResource(
  item: ClusterSpiffeId,
  before: ClusterSpiffeId | undefined,
  ownershipChanged: boolean,
): Problem[] {
  if (
    before?.owner !== undefined &&
    (ownershipChanged || !isSameSpec(item.resource, item.spec, before.spec))
  ) {
    const message = `${describe(item)} is generated from binding ${quote(bindingKeyOf(before))}. Edit the binding instead.`;
    return [{ code: 'ManagedResource', message }];
  }
  return ownershipChanged ? [setsLabels(item)] : [];
}

/** A backup holds our outputs too. The reconciler removes one whose binding never follows. */
export function restoredOutput(item: ClusterSpiffeId, inventory: Inventory): Problem[] {
  const [namespace = '', name = ''] = inventory.ownerOf(item).split('/');
  if (!namespace || !name || !item.spec) return [setsLabels(item)];
  const identity = inventory.identities.get(keyOf(namespace, name));
  if (!identity) return [];
  if (isOutputOf(item.spec, identity, inventory)) return [];
  const message =
    `${describe(item)} has the ownership labels of ${describe(identity.binding)}, but is not what that binding ` +
    'compiles to now. Leave it out, and svidgate will generate it.';
  return [{ code: 'ManagedResource', message, related: [identity.binding] }];
}

function isOutputOf(spec: ClusterSpiffeIdSpec, identity: Identity, inventory: Inventory): boolean {
  // Until its pool is restored too, only the ID is known.
  if (!isRendered(identity)) {
    return spec.spiffeIDTemplate === identity.spiffeId && !spec.admin && !spec.downstream;
  }
  // An output would make it look as if a waiting binding had taken over.
  return (
    !new Issuance(inventory).awaitedBy(identity) &&
    isSameSpec(CLUSTER_SPIFFE_IDS, spec, outputSpec(identity, inventory.policy))
  );
}

function setsLabels(item: ClusterSpiffeId): Problem {
  const message =
    `${describe(item)} sets the kleym.sonda.red ownership labels, which mark what svidgate generates and ` +
    'deletes. Leave them out, or create a binding.';
  return { code: 'ManagedResource', message };
}

/**
 * For a manifest with our labels, which would otherwise be judged as its binding alone. It may be what `render` or
 * kleym wrote, with settings that we were not told, so only what it grants is compared.
 */
export function copiedLabels(item: Item, inventory: Inventory): Problem[] {
  if (item.kind !== 'ClusterSPIFFEID' || item.owner === undefined || !item.spec) return [];
  const { policy } = inventory;
  const registration = register(item, item.spec, policy);
  const identity = inventory.identities.get(inventory.ownerOf(item));
  if (!identity) return [...restoredOutput(item, inventory), ...impersonation(registration, inventory)];
  const expected = registrationOf(identity, policy);
  if (!expected) return [];
  const { admin, downstream, dnsNameTemplates = [] } = item.spec;
  const isAlike =
    isConstant(registration.id) &&
    !admin &&
    !downstream &&
    dnsNameTemplates.length === 0 &&
    liesWithin(registration, expected) &&
    liesWithin(expected, registration) &&
    ['same', 'unknown'].includes(compareOn(registration, expected));
  return isAlike ? [] : restoredOutput(item, inventory);
}

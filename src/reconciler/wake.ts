import type { Inventory } from '../inventory/inventory.js';
import { competes, type Identity } from '../model/binding/identity.js';
import { selectVariant, VARIANT_SELECTOR } from '../model/binding/selection.js';
import { readyCondition, type ClusterSpiffeId } from '../model/objects.js';
import { SERVICE_ACCOUNT, valuesOf } from '../syntax/selector.js';
import { membersOf } from './assessment.js';

/** The other bindings whose status may change because this one did. */
export function* peersToWake(
  before: Identity | undefined,
  after: Identity | undefined,
  inventory: Inventory,
): Generator<string> {
  if (standing(before) === standing(after)) return;
  for (const identity of [before, after]) {
    if (identity) yield* partnersOf(identity, inventory);
    if (!identity?.complete || !competes(identity)) continue;
    for (const { binding } of membersOf(identity, inventory)) yield binding.key;
    for (const { binding } of inventory
      .selections(identity.binding.namespace)
      .overlapping(identity.selection)) {
      yield binding.key;
    }
  }
}

/** An output's own binding, and those that may be waiting for it to go. */
export function* bindingsToWake(output: ClusterSpiffeId, inventory: Inventory): Generator<string> {
  const key = inventory.ownerOf(output);
  const owner = inventory.identities.get(key);
  yield key;
  if (owner) yield* partnersOf(owner, inventory);

  const [namespace = ''] = key.split('/');
  const selectors = output.spec?.workloadSelectorTemplates ?? [];
  const [[account = ''], [variant]] = [
    valuesOf(selectors, SERVICE_ACCOUNT),
    valuesOf(selectors, VARIANT_SELECTOR),
  ];
  const terms = [...selectors, ...(variant ? selectVariant(namespace, account, variant).terms : [])];
  for (const { binding } of inventory.selections(namespace).wider(terms)) {
    if (readyCondition(binding)?.reason === 'WaitingForCleanup') yield binding.key;
  }
}

/** The other sides of a binding's handovers. */
function* partnersOf({ binding }: Identity, inventory: Inventory): Generator<string> {
  if (binding.replaces) yield binding.replaces;
  for (const successor of inventory.successors.get(binding.key)) yield successor.binding.key;
}

/** All that peers can see of a binding. A write to its status changes none of it. */
function standing(identity: Identity | undefined): string {
  return identity?.complete && competes(identity)
    ? `${identity.selection.fingerprint} ${identity.binding.allow.join()} ${identity.binding.replaces}`
    : '';
}

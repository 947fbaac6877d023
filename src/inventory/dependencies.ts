import type { Address } from '../api/object.js';
import { CLUSTER_SPIFFE_IDS, type Resource } from '../api/resources.js';
import { identify, type Identity } from '../model/binding/identity.js';
import type { Item } from '../model/objects.js';
import type { Inventory } from './inventory.js';

/** The places that rendering a binding reads, up to where it finds each reference. A CRD may be newer than we know. */
export function referencesOf(item: Item, inventory: Inventory): Address[] {
  if (item.kind !== 'InferenceIdentityBinding') return [];
  const read: Address[] = [];
  identify(
    item,
    (resource, key) => {
      const { namespace } = item;
      read.push({ resource, namespace, name: key.slice(namespace.length + 1) });
      return inventory.lookup(resource, key);
    },
    inventory.policy,
  );
  return read;
}

/** The stored objects that a finding about these rests on. A stale copy of any could make it wrong. */
export function dependenciesOf(items: readonly Item[], inventory: Inventory): Address[] {
  return items.flatMap((item) => [item, ...referencesOf(item, inventory)]);
}

/** A resource that decides what a binding compiles to, and that the cluster serves in no version we can read. */
export function unreadableDependency(
  { objective, pool }: Identity,
  inventory: Inventory,
): Resource | undefined {
  const tried = [objective, pool].flatMap((target) => {
    const { resources = [], found } = target ?? {};
    return found ? resources.slice(0, resources.indexOf(found.resource)) : resources;
  });
  return [...tried, CLUSTER_SPIFFE_IDS].find((each) => inventory.isUnreadable(each));
}

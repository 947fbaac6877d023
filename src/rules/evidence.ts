import type { Address } from '../api/object.js';
import { identify } from './binding/identity.js';
import type { ObjectIndex } from './index/object-index.js';
import type { Item } from './item.js';

/** The places that rendering a binding reads, up to where it finds each reference. A CRD may be newer than we know. */
export function referencesOf(item: Item, index: ObjectIndex): Address[] {
  if (item.kind !== 'InferenceIdentityBinding') return [];
  const read: Address[] = [];
  identify(
    item,
    (resource, key) => {
      const { namespace } = item;
      read.push({ resource, namespace, name: key.slice(namespace.length + 1) });
      return index.lookup(resource, key);
    },
    index.policy,
  );
  return read;
}

/** The stored objects that a finding about these rests on. A stale copy of any could make it wrong. */
export function evidenceFor(items: readonly Item[], index: ObjectIndex): Address[] {
  return items.flatMap((item) => [item, ...referencesOf(item, index)]);
}

import { isDeepStrictEqual } from 'node:util';
import { identify, type Identity } from '../model/binding/identity.js';
import type { Lookup } from '../model/binding/references.js';
import type { Binding, Item } from '../model/objects.js';
import { Inventory } from './inventory.js';

/** One binding, without and with a write. */
export interface Change {
  readonly before: Identity | undefined;
  readonly after: Identity;
}

/** By the binding's key. */
export type Changes = ReadonlyMap<string, Change>;

/** A binding that a write leaves alone. */
export function unchanged(identity: Identity): Change {
  return { before: identity, after: identity };
}

/**
 * The bindings that replacing `old` with `next` renders anew. Either may be absent, and the inventory
 * may hold either. A binding that is deleted counts as being deleted, as it does while its finalizer holds it.
 */
export function changesOf(old: Item | undefined, next: Item | undefined, inventory: Inventory): Changes {
  const changes = new Map<string, Change>();
  const item = next ?? old;
  const { lookup, policy } = inventory;
  if (item?.kind === 'InferenceIdentityBinding') {
    const stored = inventory.identities.get(item.key);
    const render = (binding: Binding): Identity =>
      stored?.binding === binding ? stored : identify(binding, lookup, policy);
    const after = render(next ? item : { ...item, deleting: true });
    return changes.set(item.key, { before: old && render(old as Binding), after });
  }
  if (item?.kind !== 'InferencePool' && item?.kind !== 'InferenceObjective') return changes;

  const held = inventory.get(item);
  const rendering = (version: Item | undefined): ((stored: Identity) => Identity) => {
    if (!version === !held && isDeepStrictEqual(version?.spec, held?.spec)) return (stored) => stored;
    const seeing: Lookup = (resource, key) =>
      resource === item.resource && key === item.key ? version : lookup(resource, key);
    return ({ binding }) => identify(binding, seeing, policy);
  };
  const [withOld, withNext] = [rendering(old), rendering(next)];
  for (const stored of inventory.dependents(item)) {
    changes.set(stored.binding.key, { before: withOld(stored), after: withNext(stored) });
  }
  return changes;
}

import type { Resource } from '../api/resources.js';
import type { Inventory } from '../inventory/inventory.js';
import { MultiMap, take } from '../inventory/multimap.js';
import { SelectionIndex } from '../inventory/selection-index.js';
import { competes, identify, type Identity, type Selecting } from '../model/binding/identity.js';
import type { Binding, Item } from '../model/objects.js';
import { CONFLICT_CODES, conflicting } from '../rules/binding/conflicts.js';

/** One way a binding may turn out, and the unstored writes which that takes. */
interface Outcome {
  identity: Selecting;
  takes: Item[];
}

/** The versions that an object may have. The stored one, or its absence, comes first. */
type Versions = (resource: Resource, key: string) => readonly (Item | undefined)[];

/**
 * A write in flight that, should it be stored, puts `write` in a conflict. Each of `inFlight` may or may
 * not be stored, independently, so every combination that a binding can see is rendered.
 */
export function findBlocker(write: Item, inFlight: readonly Item[], inventory: Inventory): Item | undefined {
  // Two writes to one object are never both current.
  const others = inFlight.filter(({ resource, key }) => resource !== write.resource || key !== write.key);
  if (others.length === 0) return undefined;

  const byKey = new MultiMap<Item>();
  for (const item of others) byKey.add(item.key, item);
  const versions: Versions = (resource, key) =>
    resource === write.resource && key === write.key
      ? [write]
      : [
          inventory.lookup(resource, key),
          ...[...byKey.get(key)].filter((item) => item.resource === resource),
        ];

  const touched = touchedBindings([write, ...others], inventory);
  const unstored = new Set([write, ...others]);
  const takes = new Map<Identity, Item[]>();
  const possible = new SelectionIndex();
  const ours: Outcome[] = [];
  for (const { resource, key } of touched.values()) {
    for (const binding of versions(resource, key)) {
      if (!binding) continue;
      for (const outcome of outcomes(binding as Binding, versions, inventory)) {
        const assumed = outcome.takes.filter((item) => unstored.has(item) && item !== write);
        takes.set(outcome.identity, assumed);
        possible.add(outcome.identity);
        if (outcome.takes.includes(write)) ours.push({ identity: outcome.identity, takes: assumed });
      }
    }
  }

  const codes = inventory.policy.overlap === 'warn' ? CONFLICT_CODES.slice(0, 1) : CONFLICT_CODES;
  for (const {
    identity,
    takes: [assumed],
  } of ours) {
    for (const code of codes) {
      // A conflict that assumes nothing is among stored objects, and the verdict has dealt with it.
      for (const peer of conflicting(identity, code, possible)) {
        const blocker = assumed ?? takes.get(peer)?.[0];
        if (blocker) return blocker;
      }
      const stored = conflicting(identity, code, inventory.selections(write.namespace));
      if (assumed && take(stored, 1, (peer) => !touched.has(peer.binding.key)).length > 0) return assumed;
    }
  }
  return undefined;
}

function touchedBindings(writes: readonly Item[], inventory: Inventory): Map<string, Binding> {
  const touched = new Map<string, Binding>();
  for (const item of writes) {
    if (item.kind === 'InferenceIdentityBinding') touched.set(item.key, item);
    if (item.kind !== 'InferencePool' && item.kind !== 'InferenceObjective') continue;
    for (const { binding } of inventory.dependents(item)) touched.set(binding.key, binding);
  }
  return touched;
}

/** Renders the binding, and branches at the first object it reads that has several versions. */
function* outcomes(binding: Binding, versions: Versions, inventory: Inventory): Generator<Outcome> {
  const takes: Item[] = [binding];
  let fork: { resource: Resource; key: string } | undefined;
  const identity = identify(
    binding,
    (resource, key) => {
      const [first, ...more] = versions(resource, key);
      if (more.length > 0) fork ??= { resource, key };
      if (first) takes.push(first);
      return first;
    },
    inventory.policy,
  );
  if (!fork) {
    if (competes(identity)) yield { identity, takes };
    return;
  }
  const at = fork;
  for (const version of versions(at.resource, at.key)) {
    const narrowed: Versions = (resource, key) =>
      resource === at.resource && key === at.key ? [version] : versions(resource, key);
    yield* outcomes(binding, narrowed, inventory);
  }
}

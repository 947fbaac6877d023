import type { Labels } from '../../api/object.js';
import { CLUSTER_SPIFFE_IDS, STATIC_ENTRIES } from '../../api/resources.js';
import { changesOf, type Change } from '../../inventory/changes.js';
import { Inventory } from '../../inventory/inventory.js';
import { Issuance } from '../../inventory/issuance.js';
import { take } from '../../inventory/multimap.js';
import { competes, type Identity } from '../../model/binding/identity.js';
import { outputSpec } from '../../model/binding/output.js';
import type { ClusterSpiffeId, Item } from '../../model/objects.js';
import type { Write } from '../../rules/judge-write.js';
import { sourceKey, type Declaration } from '../spire/declaration.js';
import type { Replacement } from './losses.js';
import { show, type Pod } from '../spire/pod.js';

// One write at admission, in the terms of the controller's model.

/** A pool with more bindings than this is not followed: a warning is not worth that much of the event loop. */
const MAX_BINDINGS = 32;

/** What the write takes away and brings. */
export function declarationsOf(write: Write, inventory: Inventory): Pick<Replacement, 'before' | 'after'> {
  const { item, before, isDelete } = write;
  const next = isDelete ? undefined : item;
  if (item.kind === 'ClusterSPIFFEID' && item.owner !== undefined) {
    return isDelete ? withoutOutput(item, inventory) : { before: [], after: [] };
  }
  if (!item.resource.namespaced) return { before: asWritten(before), after: asWritten(next) };

  // A pool or objective can bring its bindings to new pods. IdentityRevoked says all there is to say of its deletion.
  const isReference = item.kind === 'InferencePool' || item.kind === 'InferenceObjective';
  if (isReference && (isDelete || take(inventory.dependents(item), MAX_BINDINGS + 1).length > MAX_BINDINGS)) {
    return { before: [], after: [] };
  }
  const changes = changesOf(before, next, inventory);
  const keys = new Set(
    [...changes.keys()].flatMap((key) => [
      key,
      ...Array.from(inventory.successors.get(key), ({ binding }) => binding.key),
    ]),
  );
  const declared = (when: keyof Change): Declaration[] => {
    const issuance = Issuance.around(changes, when, inventory);
    return [...keys].flatMap((key) => asCompiled(issuance.identity(key), issuance, inventory));
  };
  return { before: declared('before'), after: declared('after') };
}

/** The reconciler puts a deleted output back, unless it was only being kept, or made its binding the incumbent. */
function withoutOutput(output: ClusterSpiffeId, inventory: Inventory): Pick<Replacement, 'before' | 'after'> {
  const issuance = new Issuance(inventory);
  const owner = inventory.identities.get(inventory.ownerOf(output));
  const returns =
    owner && issuance.isIssued(owner) && !(competes(owner) && issuance.members(owner, 2).length > 1);
  return {
    before: asCompiled(owner, issuance, inventory),
    after: returns ? [{ source: owner.binding, spec: outputSpec(owner, inventory.policy) }] : [],
  };
}

export function fallbacksOf({ registrations }: Inventory): Declaration[] {
  return Array.from(registrations.fallbacks, ({ item, spec }) => ({ source: item, spec }));
}

/** Every other declaration that could select one of the pods, and few that could not. */
export function declarationsNear(
  pods: readonly Pod[],
  except: readonly Declaration[],
  inventory: Inventory,
): Declaration[] {
  const namespaces = new Set(pods.map(({ metadata }) => metadata.namespace));
  const labels = new Set(
    pods.flatMap(({ metadata }) =>
      Object.entries(metadata.labels ?? {}).map(([key, value]) => `${key}=${show(value)}`),
    ),
  );
  const mayMatch = (wanted: Labels = {}): boolean =>
    Object.keys(wanted).every((key) => labels.has(`${key}=${wanted[key]}`));

  const near = [...inventory.items(STATIC_ENTRIES).values()].flatMap(asWritten);
  for (const item of inventory.items(CLUSTER_SPIFFE_IDS).values() as Iterable<ClusterSpiffeId>) {
    if (item.owner === undefined && mayMatch(item.spec?.podSelector?.matchLabels)) {
      near.push(...asWritten(item));
    }
  }
  const issuance = new Issuance(inventory);
  for (const identity of inventory.identities.values()) {
    if (namespaces.has(identity.binding.namespace) && mayMatch(identity.podLabels)) {
      near.push(...asCompiled(identity, issuance, inventory));
    }
  }
  const excepted = new Set(except.map(({ source }) => sourceKey(source)));
  return near.filter(({ source }) => !excepted.has(sourceKey(source)));
}

function asWritten(item: Item | undefined): Declaration[] {
  const declares = item?.spec && (item.resource === CLUSTER_SPIFFE_IDS || item.resource === STATIC_ENTRIES);
  return declares ? [{ source: item, spec: item.spec } as Declaration] : [];
}

function asCompiled(
  identity: Identity | undefined,
  issuance: Issuance,
  { policy }: Inventory,
): Declaration[] {
  if (!identity) return [];
  const kept = issuance.keptOutputs(identity).flatMap(({ spec }) => spec ?? []);
  const specs = kept.length === 0 && issuance.isIssued(identity) ? [outputSpec(identity, policy)] : kept;
  return specs.map((spec) => ({ source: identity.binding, spec }));
}

import type { Labels } from '../api/object.js';
import { CLUSTER_SPIFFE_IDS, STATIC_ENTRIES } from '../api/resources.js';
import { changesOf } from '../inventory/changes.js';
import { Inventory } from '../inventory/inventory.js';
import { Issuance } from '../inventory/issuance.js';
import type { Identity } from '../model/binding/identity.js';
import { outputSpec } from '../model/binding/output.js';
import type { ClusterSpiffeId, Item } from '../model/objects.js';
import type { Write } from '../rules/judge-write.js';
import { sourceKey, type Declaration } from './declaration.js';
import type { Replacement } from './losses.js';
import { show, type Pod } from './pod.js';

// One write at admission, in the terms of the controller's model.

/** What the write takes away and brings. Nothing for a kind, or a state, that changes no entry by itself. */
export function declarationsOf(
  write: Write,
  inventory: Inventory,
): Pick<Replacement, 'before' | 'after'> | undefined {
  const { item, before, isDelete } = write;
  const next = isDelete ? undefined : item;
  // The reconciler puts a managed object back.
  if (item.kind === 'ClusterSPIFFEID' && item.owner === undefined) {
    return { before: asWritten(before), after: asWritten(next) };
  }
  if (item.kind !== 'InferenceIdentityBinding') return undefined;

  const changes = changesOf(before, next, inventory);
  const [old, now] = [
    Issuance.around(changes, 'before', inventory),
    Issuance.around(changes, 'after', inventory),
  ];
  const ours = now.identity(item.key);
  // One that waits for a handover keeps what it had.
  if (ours && now.awaitedBy(ours)) return undefined;
  const keys = [item.key, ...Array.from(inventory.successors.get(item.key), ({ binding }) => binding.key)];
  const declared = (issuance: Issuance): Declaration[] =>
    keys.flatMap((key) => asCompiled(issuance.identity(key), issuance, inventory));
  return { before: declared(old), after: declared(now) };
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
  return item?.spec ? [{ source: item, spec: item.spec } as Declaration] : [];
}

function asCompiled(
  identity: Identity | undefined,
  issuance: Issuance,
  { policy }: Inventory,
): Declaration[] {
  return identity && issuance.isIssued(identity)
    ? [{ source: identity.binding, spec: outputSpec(identity, policy) }]
    : [];
}

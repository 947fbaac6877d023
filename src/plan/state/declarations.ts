import { CLUSTER_SPIFFE_IDS, SELECTING, STATIC_ENTRIES, type Resource } from '../../api/resources.js';
import { Inventory } from '../../inventory/inventory.js';
import { Issuance } from '../../inventory/issuance.js';
import { outputSpec } from '../../model/binding/output.js';
import { readItem, type ClusterSpiffeId, type StaticEntry } from '../../model/objects.js';
import type { Policy } from '../../model/policy.js';
import { describe } from '../../model/problem.js';
import { copiedLabels } from '../../rules/clusterspiffeid/managed.js';
import type { Declaration, Source, Withheld } from '../spire/declaration.js';
import { issued } from './issued.js';
import { complaintAbout, type Named } from './objects.js';

export interface Declared {
  readonly declarations: Declaration[];
  readonly withheld: Withheld[];
}

/** The controller prefers the older object, then the one that is not being deleted, then the lower uid. */
function ageOf(object: Named | undefined): string | undefined {
  const { creationTimestamp, deletionTimestamp, uid = '' } = object?.metadata ?? {};
  return typeof creationTimestamp === 'string'
    ? `${creationTimestamp} ${deletionTimestamp ? 1 : 0} ${uid}`
    : undefined;
}

/** What SPIRE's controller would find, once the reconciler has issued the bindings. */
export function declare(
  objectsOf: (resource: Resource) => ReadonlyMap<string, Named>,
  policy: Policy,
): Declared {
  const inventory = new Inventory(policy);
  inventory.putAll(
    [...SELECTING, CLUSTER_SPIFFE_IDS].flatMap((resource) =>
      Array.from(objectsOf(resource).values(), (each) => readItem(resource, each)),
    ),
  );
  const issuance = new Issuance(inventory);
  const declared: Declared = { declarations: [], withheld: [] };
  function add(
    { kind, namespace, name }: Source,
    spec: Declaration['spec'] | string,
    stored: Named | undefined,
  ): void {
    const source = { kind, namespace, name };
    if (typeof spec === 'string') declared.withheld.push({ source, reason: spec });
    else declared.declarations.push({ source, spec, age: ageOf(stored) });
  }

  const spiffeIds = objectsOf(CLUSTER_SPIFFE_IDS);
  for (const item of inventory.items(CLUSTER_SPIFFE_IDS).values() as Iterable<ClusterSpiffeId>) {
    const owner = item.owner !== undefined && inventory.identities.get(inventory.ownerOf(item));
    if (!owner) {
      add(item, item.spec ?? `it is malformed: ${complaintAbout(item.violations)}`, spiffeIds.get(item.key));
    } else if (
      !item.uid &&
      copiedLabels(item, inventory).length > 0 &&
      !issuance.keptOutputs(owner).includes(item)
    ) {
      add(item, `svidgate refuses it, for the ownership labels of ${describe(owner.binding)}`, undefined);
    }
  }
  for (const identity of inventory.identities.values()) {
    const { binding } = identity;
    const kept = issuance.keptOutputs(identity);
    for (const { key, spec } of kept) if (spec) add(binding, spec, spiffeIds.get(key));
    if (kept.length > 0) continue;
    const rendered = issued(identity, inventory);
    const stored =
      spiffeIds.get(inventory.outputsOf(binding)[0]?.key ?? '') ??
      objectsOf(binding.resource).get(binding.key);
    add(
      binding,
      typeof rendered === 'string' ? `it is not issued: ${rendered}` : outputSpec(rendered, policy),
      stored,
    );
  }
  for (const object of objectsOf(STATIC_ENTRIES).values()) {
    const item = readItem(STATIC_ENTRIES, object) as StaticEntry;
    add(item, item.spec ?? `it is malformed: ${complaintAbout(item.violations)}`, object);
  }
  return declared;
}

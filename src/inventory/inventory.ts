import { isDeepStrictEqual } from 'node:util';
import { keyOf, type Address } from '../api/object.js';
import { INPUTS, type Availability, type Resource } from '../api/resources.js';
import { competes, identify, type Identity } from '../model/binding/identity.js';
import { bindingKeyOf, exclusionKey, ownerKey } from '../model/binding/output.js';
import type { Lookup } from '../model/binding/references.js';
import type { Binding, ClusterSpiffeId, Item, Objective, Pool, SpireItem } from '../model/objects.js';
import type { Policy } from '../model/policy.js';
import { MultiMap } from './multimap.js';
import { RegistrationIndex } from './registration-index.js';
import { SelectionIndex } from './selection-index.js';

export interface InventoryObserver {
  /** A binding came, went, or was rendered again. */
  identityChanged(before: Identity | undefined, after: Identity | undefined): void;
  /** A managed ClusterSPIFFEID came, changed or went. */
  outputChanged(output: ClusterSpiffeId): void;
  servedChanged(): void;
}

const NO_SELECTIONS = new SelectionIndex();

/** Every object that the rules read, with each binding rendered and filed for lookup without a scan. */
export class Inventory {
  readonly registrations: RegistrationIndex;
  readonly bySpiffeId = new MultiMap<Identity>();
  /** By the key of the binding that each replaces. */
  readonly successors = new MultiMap<Identity>();
  /** Managed ClusterSPIFFEIDs, by `ownerKey` and by `exclusionKey`. */
  readonly outputsByOwner = new MultiMap<ClusterSpiffeId>();
  readonly outputsByExclusion = new MultiMap<ClusterSpiffeId>();
  observer: InventoryObserver | undefined;
  /** Rises with every change. */
  revision = 0;

  readonly #items = new Map(INPUTS.map((resource) => [resource, new Map<string, Item>()]));
  readonly #availability = new Map<Resource, Availability>();
  readonly #identities = new Map<string, Identity>();
  /** Binding keys by `ownerKey`, for the names that are too long for a label. */
  readonly #longKeys = new Map<string, string>();
  readonly #selections = new Map<string, SelectionIndex>();
  /** By the name that a binding refers to, whether or not that object exists. */
  readonly #dependents = {
    InferencePool: new MultiMap<Identity>(),
    InferenceObjective: new MultiMap<Identity>(),
  };

  constructor(readonly policy: Policy) {
    this.registrations = new RegistrationIndex(policy);
  }

  readonly lookup: Lookup = (resource, key) => this.#items.get(resource)?.get(key);

  get({ resource, namespace, name, key = keyOf(namespace, name) }: Address): Item | undefined {
    return this.lookup(resource, key);
  }

  items(resource: Resource): ReadonlyMap<string, Item> {
    return this.#items.get(resource) ?? new Map();
  }

  get identities(): ReadonlyMap<string, Identity> {
    return this.#identities;
  }

  selections(namespace: string): SelectionIndex {
    return this.#selections.get(namespace) ?? NO_SELECTIONS;
  }

  allSelections(): Iterable<SelectionIndex> {
    return this.#selections.values();
  }

  dependents({ kind, key }: Pool | Objective): Iterable<Identity> {
    return this.#dependents[kind].get(key);
  }

  outputsOf(binding: Address): ClusterSpiffeId[] {
    return [...this.outputsByOwner.get(ownerKey(binding))];
  }

  /** The key of an output's binding, even when its hint has drifted. */
  ownerOf(output: ClusterSpiffeId): string {
    return this.#longKeys.get(output.owner ?? '') ?? bindingKeyOf(output);
  }

  /** Whether we can read this resource in the cluster. Unknown when the objects come from files. */
  served(resource: Resource): boolean | undefined {
    const availability = this.#availability.get(resource);
    return availability && availability === 'served';
  }

  isUnreadable(resource: Resource): boolean {
    return this.#availability.get(resource) === 'unreadable';
  }

  setAvailability(resource: Resource, availability: Availability): void {
    if (this.#availability.get(resource) === availability) return;
    this.#availability.set(resource, availability);
    this.revision++;
    this.observer?.servedChanged();
  }

  copy(policy: Policy = this.policy): Inventory {
    const copy = new Inventory(policy);
    for (const [resource, availability] of this.#availability) copy.setAvailability(resource, availability);
    copy.putAll(INPUTS.flatMap((resource) => [...this.items(resource).values()]));
    return copy;
  }

  put(item: Item): void {
    const before = this.lookup(item.resource, item.key);
    this.#items.get(item.resource)?.set(item.key, item);
    this.#changed(item, before, item);
  }

  /** Bindings go last, so that each is rendered once. */
  putAll(items: readonly Item[]): void {
    for (const item of items) if (item.kind !== 'InferenceIdentityBinding') this.put(item);
    for (const item of items) if (item.kind === 'InferenceIdentityBinding') this.put(item);
  }

  remove(address: Address): void {
    const before = this.get(address);
    if (!before) return;
    this.#items.get(before.resource)?.delete(before.key);
    this.#changed(before, before, undefined);
  }

  #changed(subject: Item, before: Item | undefined, after: Item | undefined): void {
    this.revision++;
    if (subject.kind === 'InferenceIdentityBinding') {
      this.#render(subject.key, after && subject);
    } else if (subject.kind === 'InferencePool' || subject.kind === 'InferenceObjective') {
      if (before && after && isDeepStrictEqual(before.spec, after.spec)) return;
      for (const { binding } of Array.from(this.dependents(subject))) this.#render(binding.key, binding);
    } else {
      if (before) this.#fileClusterScoped(before as SpireItem, 'delete');
      if (after) this.#fileClusterScoped(subject, 'add');
    }
  }

  #render(key: string, binding: Binding | undefined): void {
    const before = this.#identities.get(key);
    const after = binding && identify(binding, this.lookup, this.policy);
    if (before) this.#fileIdentity(before, 'delete');
    if (after) {
      this.#identities.set(key, after);
      this.#fileIdentity(after, 'add');
    } else {
      this.#identities.delete(key);
    }
    this.observer?.identityChanged(before, after);
  }

  #fileIdentity(identity: Identity, action: 'add' | 'delete'): void {
    const { binding, pool, objective, spiffeId } = identity;
    const owner = ownerKey(binding);
    if (action === 'delete') this.#longKeys.delete(owner);
    else if (owner !== binding.key) this.#longKeys.set(owner, binding.key);
    if (binding.replaces) this.successors[action](binding.replaces, identity);
    if (pool) this.#dependents.InferencePool[action](pool.key, identity);
    if (objective) this.#dependents.InferenceObjective[action](objective.key, identity);
    if (spiffeId && !binding.deleting) this.bySpiffeId[action](spiffeId, identity);
    if (!competes(identity)) return;
    const selections = this.#selections.get(binding.namespace) ?? new SelectionIndex();
    selections[action](identity);
    if (selections.isEmpty) this.#selections.delete(binding.namespace);
    else this.#selections.set(binding.namespace, selections);
  }

  #fileClusterScoped(item: SpireItem, action: 'add' | 'delete'): void {
    if (item.kind !== 'ClusterSPIFFEID' || item.owner === undefined) {
      return this.registrations.file(item, action);
    }
    this.outputsByOwner[action](item.owner, item);
    if (item.spec) this.outputsByExclusion[action](exclusionKey(item.spec), item);
    this.observer?.outputChanged(item);
  }
}

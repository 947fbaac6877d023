import type { Logger } from 'pino';
import { isNewer, type Address, type KubeObject } from '../api/object.js';
import { BINDINGS, INPUTS, NAMESPACES, OPTIONAL_INPUTS, SELECTING, type Resource } from '../api/resources.js';
import type { Inventory } from '../inventory/inventory.js';
import { pause } from '../kube/async.js';
import type { KubeClient } from '../kube/client.js';
import { Reflector, type Source, type Store } from '../kube/reflector.js';
import { readItem, type Item } from '../model/objects.js';
import { discover } from './discovery.js';

/** A resource version for each resource, by its name. */
export type MinVersions = Readonly<Record<string, string>>;

/** Far more than can be created and deleted while one intent is listed. */
const MAX_REMEMBERED = 10_000;

/** Feeds the inventory from the cluster, and lets its users wait until it shows what they know has happened. */
export class ClusterCache {
  readonly reflectors: ReadonlyMap<Resource, Reflector>;
  readonly #tombstones = new Set<string>();
  /** Minimum versions that a list has answered without reaching, such as those from before a restored backup. */
  readonly #unreachable = new Set<string>();

  constructor(
    private readonly client: KubeClient,
    readonly inventory: Inventory,
    private readonly log: Logger,
  ) {
    this.reflectors = new Map(
      INPUTS.map((resource) => {
        const source: Source = {
          resource,
          optional: OPTIONAL_INPUTS.includes(resource),
          discover: (signal) => discover(client, resource, signal),
        };
        return [resource, new Reflector(client, source, this.#store(resource), log)];
      }),
    );
  }

  /** Synced, and connected to the API server. */
  get isReady(): boolean {
    for (const reflector of this.reflectors.values()) if (!reflector.isConnected) return false;
    return true;
  }

  async run(signal: AbortSignal): Promise<void> {
    const others = INPUTS.filter((resource) => resource !== BINDINGS);
    const running = others.map((resource) => this.#reflector(resource).run(signal));
    // Bindings come after their references, so that each is rendered once.
    const references = SELECTING.filter((resource) => resource !== BINDINGS);
    while (!signal.aborted && references.some((each) => this.inventory.served(each) === undefined)) {
      await pause(5, signal);
    }
    await Promise.all([...running, this.#reflector(BINDINGS).run(signal)]);
  }

  /** Any cache that reaches these has seen every stored object that this one has. */
  minVersions(): MinVersions {
    const entries = SELECTING.map((resource) => [resource.name, this.#reflector(resource).newest]);
    return Object.fromEntries(entries.filter(([, version]) => version));
  }

  async reachAll(minVersions: readonly MinVersions[], signal: AbortSignal): Promise<void> {
    const waits = minVersions.flatMap((each) =>
      SELECTING.map((resource) => this.reach(resource, each[resource.name], signal)),
    );
    await Promise.all(waits);
  }

  async reach(resource: Resource, version: string | undefined, signal: AbortSignal): Promise<void> {
    const reflector = this.#reflector(resource);
    if (!version || this.#unreachable.has(`${resource.name} ${version}`)) return;
    await reflector.until(() => reflector.hasReached(version), signal);
    if (!reflector.hasReached(version)) remember(this.#unreachable, `${resource.name} ${version}`);
  }

  /** Whether a list has shown that these versions are not from this cluster's history. */
  isUnreachable(minVersions: MinVersions): boolean {
    return Object.entries(minVersions).some(([name, version]) => this.#unreachable.has(`${name} ${version}`));
  }

  /** Reads the objects live, and waits until the inventory is at least that current about each. */
  async confirm(addresses: Iterable<Address>, signal: AbortSignal): Promise<void> {
    await Promise.all(
      Array.from(addresses, async (address) => {
        const cached = this.inventory.get(address);
        const live = await this.client.get(address, signal);
        if (live) return this.reach(address.resource, live.metadata.resourceVersion, signal);
        if (!cached) return;
        await this.#reflector(address.resource).until(
          () => this.inventory.get(address)?.uid !== cached.uid,
          signal,
        );
      }),
    );
  }

  /** Asked live, and only before a delete is refused: we watch no namespaces. */
  async isTerminating(name: string, signal: AbortSignal): Promise<boolean> {
    const namespace = await this.client.get({ resource: NAMESPACES, namespace: '', name }, signal);
    return !namespace || namespace.metadata.deletionTimestamp !== undefined;
  }

  /** Lists everything again, for when we do not know what to ask about. */
  async resync(signal: AbortSignal): Promise<void> {
    await Promise.all(INPUTS.map((resource) => this.#reflector(resource).relist(signal)));
  }

  /** Whether the inventory shows that a write was stored, or can no longer be. `replaces` is absent for a create. */
  showsOutcome(item: Item, replaces: string | undefined): boolean {
    const cached = this.inventory.get(item);
    if (cached?.uid === item.uid) return replaces === undefined || isNewer(cached.version, replaces);
    if (this.#tombstones.has(item.uid)) return true;
    return replaces !== undefined && this.#reflector(item.resource).hasReached(replaces);
  }

  #reflector(resource: Resource): Reflector {
    return this.reflectors.get(resource) as Reflector;
  }

  #store(resource: Resource): Store {
    const items = this.inventory.items(resource);
    return {
      keys: () => items.keys(),
      listed: (availability) => {
        if (availability === 'unreadable' && !this.inventory.isUnreadable(resource)) {
          this.log.error({ resource: resource.name }, 'no version is served that svidgate can read');
        }
        this.inventory.setAvailability(resource, availability);
      },
      put: (object: KubeObject) => {
        const item = readItem(resource, object);
        const cached = items.get(item.key);
        if (cached?.uid === item.uid && cached.version === item.version) return;
        if (cached && cached.uid !== item.uid) remember(this.#tombstones, cached.uid);
        this.inventory.put(item);
      },
      remove: (key) => {
        const cached = items.get(key);
        if (!cached) return;
        remember(this.#tombstones, cached.uid);
        this.inventory.remove(cached);
      },
    };
  }
}

function remember(set: Set<string>, value: string): void {
  set.add(value);
  if (set.size > MAX_REMEMBERED) set.delete(set.values().next().value ?? '');
}

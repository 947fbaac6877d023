import { pino } from 'pino';
import { validate } from '../../src/admission/validate.js';
import { ClusterCache } from '../../src/cache/cluster-cache.js';
import { Inventory } from '../../src/inventory/inventory.js';
import { admit } from '../../src/ledger/admit.js';
import { Ledger } from '../../src/ledger/ledger.js';
import { reconcile } from '../../src/reconciler/reconciler.js';
import { binding, container, objective, onPool, pool, replacing, review, variant } from './objects.js';
import { conflictsAmong } from './oracle.js';
import type { Random } from './random.js';
import { delay, SimulatedClient, SimulatedStore, type Weather } from './simulated-store.js';

const log = pino({ enabled: false });

/** The product's own validation, ledger, cache, reflectors and reconciler, over a simulated connection. */
class SimulatedReplica {
  readonly #life = new AbortController();
  readonly #client: SimulatedClient;
  readonly cache: ClusterCache;
  readonly ledger: Ledger;

  constructor(store: SimulatedStore, random: Random, weather: Weather) {
    this.#client = new SimulatedClient(store, random, weather, this.#life.signal);
    this.cache = new ClusterCache(
      this.#client as any,
      new Inventory({ trustDomain: 'example.org', onCollision: weather.onCollision }),
      log,
    );
    this.ledger = new Ledger(this.#client as any, this.cache, 'system', log);
    void this.cache.run(this.#life.signal);
    void this.ledger.run(this.#life.signal);
  }

  async lead(): Promise<void> {
    const { signal } = this.#life;
    while (!this.cache.isReady && !signal.aborted) await delay(20);
    reconcile({ client: this.#client as any, cache: this.cache, log, onError: () => {} }, signal);
  }

  async admit(object: any, oldObject: any): Promise<string> {
    const { request } = review(object, { operation: oldObject ? 'UPDATE' : 'CREATE', oldObject });
    const options = { cache: this.cache, ledger: this.ledger, onWait: () => {} };
    const { decision, codes } = await validate(
      request,
      { caller: { address: 'api' }, budgetMs: 8500 },
      {
        judge: (write, budget) => admit(write, budget, options),
        enforcement: 'deny',
        failClosed: true,
        owner: undefined,
        log,
      },
    );
    if (this.#life.signal.aborted) return 'Unavailable';
    return decision === 'deny' ? codes[0] : 'admitted';
  }

  crash(): void {
    this.#life.abort();
  }
}

/** One cluster on a virtual clock. Its store is compared by brute force after every commit. */
export class Simulation {
  readonly store = new SimulatedStore();
  readonly conflicts = new Set<string>();
  readonly outcomes: string[] = [];
  readonly replicas: SimulatedReplica[];
  #uids = 0;

  constructor(
    private readonly random: Random,
    readonly weather: Weather,
  ) {
    for (const n of [0, 1, 2]) {
      for (const object of [pool('ns', `p${n}`), objective('ns', `b${n}`, `p${n}`)]) {
        this.store.put(this.#born(object));
      }
    }
    this.replicas = Array.from({ length: 2 + random.below(2) }, (_, position) => this.#start(position));
  }

  /** As the API server does it: admit, then commit if the object is unchanged, or else start over. */
  async write(manifest: any): Promise<string> {
    const { random, store, weather } = this;
    const deadline = performance.now() + 34_000;
    let outcome = 'conflict';
    while (outcome === 'conflict' && performance.now() < deadline) {
      const old = store.find(manifest);
      const { annotations } = manifest.metadata;
      const object = old
        ? { ...old, metadata: { ...old.metadata, annotations }, spec: manifest.spec }
        : this.#born(manifest);
      const failsOpen =
        weather.failOpen && manifest.kind !== 'InferenceIdentityBinding' && random.chance(weather.failOpen);
      outcome = failsOpen ? 'admitted' : await random.pick(this.replicas).admit(object, old);
      if (outcome !== 'admitted') break;
      const commitDelay = random.chance(weather.faults) ? random.below(33_000) : random.below(30);
      await delay(commitDelay);
      if (random.chance(weather.faults) || performance.now() > deadline) outcome = 'lost';
      else if (store.find(manifest) !== old) outcome = old ? 'conflict' : 'AlreadyExists';
      else outcome = (store.put(object), 'stored');
    }
    for (const conflict of conflictsAmong(store.all())) this.conflicts.add(conflict);
    this.outcomes.push(outcome);
    return outcome;
  }

  /** Something that a user, a controller or fate might do next. */
  async act(): Promise<unknown> {
    const { random, store, weather } = this;
    const [name, poolName] = [`b${random.below(5)}`, `p${random.below(3)}`];
    const existing = store.find(binding('ns', name));
    const roll = random.next();
    if (random.chance(weather.faults / 2)) {
      const victim = random.below(this.replicas.length);
      this.replicas[victim].crash();
      return (this.replicas[victim] = this.#start(victim));
    }
    if (roll < 0.5) {
      const source = random.chance(0.7) ? onPool(poolName) : { poolRef: undefined };
      const spec = random.chance(0.15)
        ? variant('stable', poolName)
        : { ...source, ...container(random.pick(['x', 'x', 'y'])) };
      const manifest = binding('ns', name, spec);
      return this.write(
        random.chance(0.25) ? replacing(random.pick(['bystander', 'b0', 'b1', 'b2']), manifest) : manifest,
      );
    }
    if (roll < 0.7) {
      return this.write(
        pool('ns', poolName, { app: `p${random.below(3)}`, ...(random.chance(0.3) && { tier: 'gpu' }) }),
      );
    }
    if (roll < 0.82) return this.write(objective('ns', name, poolName));
    if (roll < 0.85) return store.remove(pool('ns', poolName));
    // A status write, which makes an update in flight start over.
    if (roll < 0.92) return existing && store.put(existing);
    return store.remove(binding('ns', name));
  }

  stop(): void {
    for (const replica of this.replicas) replica.crash();
  }

  #start(position: number): SimulatedReplica {
    const replica = new SimulatedReplica(this.store, this.random, this.weather);
    if (position === 0 && this.weather.onCollision) void replica.lead();
    return replica;
  }

  #born(manifest: any): any {
    return { ...manifest, metadata: { ...manifest.metadata, uid: `uid-${this.#uids++}` } };
  }
}

import { abortable } from '../../src/kube/async.js';
import { ApiError } from '../../src/kube/error.js';
import type { Random } from './random.js';

// What the protocol assumes of etcd and the network, for exploring interleavings. The cluster tests hold
// the same code against a real API server.

export interface Weather {
  /** The chance of each kind of fault, at each opportunity. */
  faults: number;
  /** Hides the minimum versions from whoever reads the ledger, to show that the simulation can fail. */
  hideMinVersions?: boolean;
  /** The first replica reconciles, with this policy. */
  onCollision?: 'revoke-all' | 'keep-incumbent';
  /** The chance that a write to a pool or an objective finds svidgate down, and is stored unjudged. */
  failOpen?: number;
}

export function delay(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

type Change = { type: string; object: any };

export class SimulatedStore {
  revision = 1;
  readonly history: Change[] = [];
  readonly watchers = new Set<(change: Change) => void>();
  #objects = new Map<string, any>();

  all(): any[] {
    return [...this.#objects.values()];
  }

  find(like: any): any {
    return this.#objects.get(keyOf(like));
  }

  put(object: any): any {
    return this.#commit('MODIFIED', object);
  }

  remove(like: any): void {
    if (this.find(like)) this.#commit('DELETED', this.find(like));
  }

  /** Returns a function that takes the store back to this moment, and ends no watch. */
  backUp(): () => void {
    const [objects, revision, changes] = [new Map(this.#objects), this.revision, this.history.length];
    return () => ([this.#objects, this.revision, this.history.length] = [objects, revision, changes]);
  }

  #commit(type: string, { metadata, ...rest }: any): any {
    const object = { ...rest, metadata: { ...metadata, resourceVersion: String(++this.revision) } };
    if (type === 'DELETED') this.#objects.delete(keyOf(object));
    else this.#objects.set(keyOf(object), object);
    this.history.push({ type, object });
    for (const watcher of this.watchers) watcher({ type, object });
    return object;
  }
}

function keyOf({ apiVersion, kind, metadata }: any): string {
  return `${apiVersion} ${kind} ${metadata.name}`;
}

function manifestAt({ resource: { apiVersion, kind }, namespace, name }: any): any {
  return { apiVersion, kind, metadata: { namespace, name } };
}

/** One replica's connection: each call takes time, and may be lost, refused, or land long after. */
export class SimulatedClient {
  constructor(
    private readonly store: SimulatedStore,
    private readonly random: Random,
    private readonly weather: Weather,
    private readonly life: AbortSignal,
  ) {}

  get(address: any, signal: AbortSignal): Promise<any> {
    return this.#call(signal, () => this.#seen(this.store.find(manifestAt(address))));
  }

  claim(address: any, { metadata }: any, signal: AbortSignal): Promise<any> {
    return this.#call(signal, () => {
      const empty = manifestAt(address);
      const lease = this.store.find(empty) ?? {
        ...empty,
        metadata: { ...empty.metadata, uid: `lease-${this.store.revision}` },
      };
      return this.#annotate(lease, metadata.annotations);
    });
  }

  patch(address: any, body: any, { signal }: any): Promise<any> {
    return this.#call(signal, () => {
      const stored = this.store.find(manifestAt(address));
      if (!stored) throw new ApiError(404, 'not found');
      const { metadata, ...fields } = Array.isArray(body) ? asMergePatch(body) : body;
      const isStale = ['resourceVersion', 'uid'].some(
        (key) => metadata[key] && metadata[key] !== stored.metadata[key],
      );
      if (isStale) throw new ApiError(409, 'conflict');
      if (stored.kind === 'Lease') return this.#annotate(stored, metadata.annotations);
      return this.store.put({ ...stored, ...fields, metadata: { ...stored.metadata, ...metadata } });
    });
  }

  create({ resource }: any, object: any, signal: AbortSignal): Promise<any> {
    return this.#call(signal, () => {
      if (resource.kind === 'Event') return object;
      if (this.store.find(object)) throw new ApiError(409, 'exists');
      return this.store.put({
        ...object,
        metadata: { ...object.metadata, uid: `output-${this.store.revision}` },
      });
    });
  }

  delete(address: any, uid: string, signal: AbortSignal): Promise<void> {
    return this.#call(signal, () => {
      if (this.store.find(manifestAt(address))?.metadata.uid === uid) this.store.remove(manifestAt(address));
    });
  }

  /** One object a page, so that a verdict can come in the middle of a relist. */
  async *list({ resource }: any, signal: AbortSignal): AsyncGenerator<any> {
    const { items, metadata } = await this.#call(signal, () => ({
      items: this.store.all().filter((object) => isOf(resource, object)),
      metadata: { resourceVersion: String(this.store.revision) },
    }));
    yield { items: [], metadata };
    for (const object of items) yield await this.#call(signal, () => ({ items: [object], metadata }), 0.1);
  }

  watch({ resource }: any, { from, seconds, signal, onOpen, onEvent }: any): Promise<void> {
    const { store, random, weather } = this;
    let open = true;
    let queue = Promise.resolve();
    let forward = (_change: Change): void => {};
    const stream = new Promise<void>((resolve, reject) => {
      forward = ({ type, object }) => {
        if (!isOf(resource, object) || Number(object.metadata.resourceVersion) <= Number(from)) return;
        const due =
          performance.now() +
          (random.chance(weather.faults) ? random.below(40_000) : random.below(random.pick([5, 5, 300])));
        const expires = random.chance(weather.faults);
        queue = queue.then(async () => {
          await delay(due - performance.now());
          if (expires) reject(new ApiError(410, 'gone'));
          open &&= !expires;
          if (open) onEvent(type, object);
        });
      };
      onOpen();
      store.history.forEach(forward);
      store.watchers.add(forward);
      setTimeout(() => void queue.then(resolve), seconds * 1000);
    });
    return abortable(stream, signal).finally(() => {
      open = false;
      store.watchers.delete(forward);
    });
  }

  #annotate(lease: any, changes: object): any {
    const merged = Object.entries({ ...lease.metadata.annotations, ...changes }).filter(
      ([, value]) => value !== null,
    );
    return this.#seen(
      this.store.put({ ...lease, metadata: { ...lease.metadata, annotations: Object.fromEntries(merged) } }),
    );
  }

  #seen(object: any): any {
    if (!this.weather.hideMinVersions || object?.kind !== 'Lease') return object;
    return JSON.parse(JSON.stringify(object).replace(/floors\\":\{[^}]*\}/g, 'floors\\":{}'));
  }

  #call<T>(signal: AbortSignal, act: () => T, risk: number = 1): Promise<T> {
    const { random } = this;
    const fault =
      random.chance(this.weather.faults * risk) && random.pick(['refused', 'lost', 'unanswered', 'late']);
    const work = async (): Promise<T> => {
      this.life.throwIfAborted();
      await delay(random.below(8));
      if (fault === 'refused') throw new ApiError(429, 'slow down');
      if (fault === 'late') {
        void delay(random.below(random.pick([100, 20_000])))
          .then(act)
          .catch(() => {});
      }
      if (fault === 'late' || fault === 'lost') throw new Error('reset');
      const result = act();
      await delay(fault ? 60_000 : random.below(8));
      return result;
    };
    return abortable(work(), signal);
  }
}

function isOf(resource: any, object: any): boolean {
  return resource.apiVersion === object.apiVersion && resource.kind === object.kind;
}

/** The reconciler's JSON patches have a precondition on the metadata, and then set one whole field. */
function asMergePatch([condition, { path, value }]: any[]): any {
  return {
    metadata: { [condition.path.split('/')[2]]: condition.value },
    [path.slice(1)]: JSON.parse(JSON.stringify(value)),
  };
}

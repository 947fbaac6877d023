import type { Logger } from 'pino';
import { isNewer, keyOf, type KubeObject } from '../api/object.js';
import type { Availability } from '../api/resources.js';
import { messageOf } from '../text/errors.js';
import { backoff, pause, withDeadline } from './async.js';
import type { Collection, KubeClient } from './client.js';
import { hasStatus } from './error.js';
import { Waiters } from './waiters.js';

/** Where a reflector keeps its copy. Keys are `keyOf(namespace, name)`. */
export interface Store {
  put(object: KubeObject): void;
  remove(key: string): void;
  keys(): Iterable<string>;
  /** Called after every list. */
  listed(availability: Availability): void;
}

export interface Source extends Collection {
  /** A resource that we may not read counts as absent. */
  optional?: boolean;
  /** Asked after a 404. Without it, the resource counts as missing. */
  discover?: (signal: AbortSignal) => Promise<Availability>;
}

/** The server ends each watch on time, so one that runs over has gone silent. */
const WATCH_SECONDS = 20;
const SILENCE_MS = (WATCH_SECONDS + 5) * 1000;
/** How long the copy is still trusted after a failure: long enough to ride out one reconnect. */
const GRACE_MS = 5000;
/** How often a missing CRD is looked for. */
const DISCOVERY_MS = 2000;

/** Keeps a store equal to one collection, by list and watch. */
export class Reflector {
  /** Every change up to this resource version is in the store. */
  #position = '';
  /** The newest version of any object seen. Unlike a list's or a bookmark's, every other watch reaches it. */
  #newest = '';
  #served = true;
  #contactAt: number | undefined;
  #failingSince: number | undefined;
  #interrupt = new AbortController();
  readonly #waiters = new Waiters(() => this.#interrupt.abort());

  constructor(
    private readonly client: KubeClient,
    private readonly source: Source,
    private readonly store: Store,
    private readonly log: Logger,
  ) {}

  get newest(): string {
    return this.#newest;
  }

  get isConnected(): boolean {
    if (this.#contactAt === undefined) return false;
    return this.#failingSince === undefined || performance.now() - this.#failingSince < GRACE_MS;
  }

  get secondsSinceContact(): number | undefined {
    return this.#contactAt === undefined ? undefined : (performance.now() - this.#contactAt) / 1000;
  }

  hasReached(version: string): boolean {
    return !isNewer(version, this.#position);
  }

  /** Waits until `isMet`, or for a consistent list if the watch does not get there. */
  async until(isMet: () => boolean, signal: AbortSignal): Promise<void> {
    if (!isMet()) await this.#waiters.wait(isMet, !this.#served, signal);
  }

  /** Waits for a consistent list that begins after this call. */
  relist(signal: AbortSignal): Promise<void> {
    return this.#waiters.wait(() => false, true, signal);
  }

  async run(signal: AbortSignal): Promise<void> {
    signal.addEventListener('abort', () => this.#interrupt.abort());
    let failures = 0;
    let mustList = true;
    while (!signal.aborted) {
      try {
        if (mustList || !this.#served || this.#waiters.stalled) await this.#list(signal);
        mustList = false;
        const began = performance.now();
        await this.#follow(signal);
        failures = 0;
        // A proxy that closes every watch at once must not make us spin.
        if (!this.#interrupt.signal.aborted) await pause(began + 200 - performance.now(), signal);
      } catch (error) {
        if (signal.aborted) return;
        // Not only after a 410: a server that went away may be back with a restored etcd.
        mustList = true;
        if (!hasStatus(error, 404, 410)) this.#failed(error);
        await pause(backoff(failures++, 100, 3000), signal);
      }
    }
  }

  /** Applies each page as it comes, so that neither memory nor the event loop holds a whole list. */
  async #list(signal: AbortSignal): Promise<void> {
    const covered = this.#waiters.snapshot();
    const present = new Set<string>();
    let [position, newest] = ['', ''];
    let availability: Availability = 'served';
    try {
      for await (const page of this.client.list(this.source, signal)) {
        position = page.metadata.resourceVersion;
        for (const object of page.items) {
          present.add(keyOfObject(object));
          newest = later(newest, object.metadata.resourceVersion);
          this.#apply('ADDED', object);
        }
      }
    } catch (error) {
      if (!hasStatus(error, 404) && !(this.source.optional && hasStatus(error, 403))) throw error;
      availability = (hasStatus(error, 404) && (await this.source.discover?.(signal))) || 'missing';
      // It has moved to another version, which the next attempt lists.
      if (availability === 'served') throw error;
      present.clear();
    }
    for (const key of this.store.keys()) if (!present.has(key)) this.store.remove(key);
    [this.#position, this.#newest, this.#served] = [position, newest, availability === 'served'];
    this.#contact();
    this.store.listed(availability);
    this.#waiters.advance(covered);
  }

  async #follow(signal: AbortSignal): Promise<void> {
    if (signal.aborted || this.#waiters.stalled) return;
    this.#interrupt = new AbortController();
    const interrupted = this.#interrupt.signal;
    if (!this.#served) return pause(DISCOVERY_MS, interrupted);
    try {
      await withDeadline(SILENCE_MS, interrupted, (deadline) =>
        this.client.watch(this.source, {
          from: this.#position,
          seconds: WATCH_SECONDS,
          signal: deadline,
          onOpen: () => this.#contact(),
          onEvent: (type, object) => {
            if (type !== 'BOOKMARK') this.#apply(type, object);
            this.#position = later(this.#position, object.metadata.resourceVersion);
            this.#contact();
            this.#waiters.advance();
          },
        }),
      );
    } catch (error) {
      if (!interrupted.aborted) throw error;
    }
  }

  #apply(type: string, object: KubeObject): void {
    this.#newest = later(this.#newest, object.metadata.resourceVersion);
    try {
      if (type === 'DELETED') this.store.remove(keyOfObject(object));
      else this.store.put(object);
    } catch (error) {
      // One object that we cannot digest must not stop the rest.
      this.log.error(
        { err: error, resource: this.source.resource.name, key: keyOfObject(object) },
        'object skipped',
      );
    }
  }

  #contact(): void {
    this.#contactAt = performance.now();
    this.#failingSince = undefined;
  }

  #failed(error: unknown): void {
    this.#failingSince ??= performance.now();
    this.log.warn({ resource: this.source.resource.name, error: messageOf(error) }, 'list or watch failed');
  }
}

function keyOfObject({ metadata }: KubeObject): string {
  return keyOf(metadata.namespace ?? '', metadata.name ?? '');
}

function later(version: string, other: string = ''): string {
  return isNewer(other, version) ? other : version;
}

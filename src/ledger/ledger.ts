import { randomBytes } from 'node:crypto';
import type { Logger } from 'pino';
import { LEDGER_LEASE } from '../api/names.js';
import { isNewer, type Address, type KubeObject } from '../api/object.js';
import { unavailable } from '../api/refusal.js';
import { LEASES } from '../api/resources.js';
import type { ClusterCache } from '../cache/cluster-cache.js';
import { abortable, backoff, pause, withDeadline } from '../kube/async.js';
import type { KubeClient } from '../kube/client.js';
import { hasStatus, ignoring, wasRejected } from '../kube/error.js';
import { messageOf } from '../text/errors.js';
import { quote } from '../text/quote.js';
import type { Intent } from './format.js';
import { OwnEntry } from './own-entry.js';
import { INTENT_LIFETIME_MS, LedgerState, type View } from './state.js';
import type { Submission } from './submission.js';

export interface Recording {
  intent: Intent;
  ownEarlier: readonly Intent[];
  /** The ledger at the revision that recorded the intent. */
  view: Promise<View>;
}

const CALL_MS = 4000;
const TIDY_MS = 1000;
/** A share whose newest intent is this old is not about to drain. */
const STUCK_MS = 3000;

/** Carries the ledger's state to and from the Lease, one call at a time. */
export class Ledger {
  readonly #state: LedgerState;
  readonly #lease: Address;
  #current: Promise<unknown> = Promise.resolve();
  #next: Promise<View> | undefined;
  #sweep = false;
  #opened = false;
  #version = '';
  /** The Lease's version has fallen, so etcd was restored. */
  #wentBack = false;

  constructor(
    private readonly client: KubeClient,
    private readonly cache: ClusterCache,
    namespace: string,
    private readonly log: Logger,
  ) {
    this.#lease = { resource: LEASES, namespace, name: LEDGER_LEASE };
    const isPreempted = ({ item, replaces }: Intent): boolean =>
      replaces === undefined && cache.inventory.get(item) !== undefined;
    this.#state = new LedgerState(new OwnEntry(randomBytes(5).toString('hex'), isPreempted));
  }

  get isReady(): boolean {
    return this.#opened;
  }

  get ownIntents(): readonly Intent[] {
    return this.#state.own.intents;
  }

  /** Records an intent, once its caller's and its namespace's shares have room. */
  async record(write: Submission, signal: AbortSignal): Promise<Recording> {
    for (;;) {
      signal.throwIfAborted();
      assertComplete(this.#state.view);
      this.#dropSettled();
      const ownEarlier = this.ownIntents;
      const added = this.#state.own.add(write, performance.now());
      // Read in this same turn: a later revision would show later writers, who are waiting for us.
      if ('id' in added) return { intent: added, ownEarlier, view: this.read(signal) };
      if (performance.now() - added.fullSince > STUCK_MS) {
        throw unavailable(
          `too many admitted writes were not stored, in or beside ${quote(write.item.namespace)}`,
          'in a minute',
        );
      }
      await pause(10, signal);
    }
  }

  withdraw(intent: Intent): void {
    this.#state.own.drop(intent);
    // Tidying tries again.
    this.#exchange().catch(() => {});
  }

  /** The ledger at a revision after this call, with our entry written to it. */
  async read(signal: AbortSignal): Promise<View> {
    for (let failures = 0; ; failures++) {
      const view = await abortable(this.#exchange(), signal).catch((error: unknown) => {
        if (signal.aborted || failures === 3) throw error;
      });
      if (view) return assertComplete(view);
      await pause(backoff(failures, 50, 500), signal);
    }
  }

  /** Drops what is settled, expires what never will be, and notices a damaged ledger. */
  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      this.#sweep = true;
      for (const chore of [
        () => this.#exchange(),
        () => this.#expire(signal),
        () => this.#forgetOtherHistories(signal),
      ]) {
        await chore().catch((error: unknown) => {
          if (!signal.aborted && !hasStatus(error, 409)) {
            this.log.warn({ error: messageOf(error) }, 'ledger not tidied');
          }
        });
      }
      await pause(TIDY_MS, signal);
    }
  }

  /** Gives our last admitted writes a moment to show, so that no one has to wait out their intents. */
  async close(): Promise<void> {
    await withDeadline(TIDY_MS, undefined, async (signal) => {
      while (!signal.aborted && this.#dropSettled() > 0) await pause(20, signal);
    });
    if (!this.#state.own.changed) return;
    await this.#exchange().catch((error: unknown) =>
      this.log.warn({ error: messageOf(error) }, 'ledger not tidied'),
    );
  }

  /** Callers that come while a call is in flight share the next one. */
  #exchange(): Promise<View> {
    const start = (): Promise<View> => {
      this.#next = undefined;
      return withDeadline(CALL_MS, undefined, (signal) => this.#call(signal));
    };
    this.#current = this.#next ??= this.#current.then(start, start);
    return this.#next;
  }

  async #call(signal: AbortSignal): Promise<View> {
    let lease = await this.#send(signal);
    if (!lease) {
      this.#state.observeMissing();
      const created = await this.client.claim(
        this.#lease,
        { metadata: { annotations: this.#state.opening() } },
        signal,
      );
      this.#state.observe(created, performance.now());
      lease = await this.#send(signal);
      if (!lease) throw new Error('the ledger was deleted');
    }
    const { resourceVersion = '' } = lease.metadata;
    this.#wentBack ||= isNewer(this.#version, resourceVersion);
    this.#version = resourceVersion;
    this.#state.observe(lease, performance.now());
    this.#opened = true;
    return this.#state.view;
  }

  async #send(signal: AbortSignal): Promise<KubeObject | undefined> {
    this.#dropSettled();
    const patch = this.#state.nextPatch(this.cache.minVersions(), this.#sweep);
    this.#sweep = false;
    if (!patch) return this.client.get(this.#lease, signal);
    return this.client.patch(this.#lease, patch, { signal }).catch((error: unknown) => {
      this.#state.patchFailed(!wasRejected(error));
      return ignoring(404)(error);
    });
  }

  /** Returns how many intents are left. */
  #dropSettled(): number {
    for (const intent of this.ownIntents) {
      if (this.cache.showsOutcome(intent.item, intent.replaces)) this.#state.own.drop(intent);
    }
    return this.ownIntents.length;
  }

  /** A restore brings versions from another history, in the ledger or in our cache. No write should wait for those. */
  async #forgetOtherHistories(signal: AbortSignal): Promise<void> {
    if (!this.cache.isReady) return;
    if (this.#wentBack) {
      this.#wentBack = false;
      await this.cache.resync(signal);
      this.#state.own.changed = true;
    }
    for (const idle of this.#state.idle) {
      const minVersions = idle.entry?.minVersions ?? {};
      if (!Object.values(minVersions).some((version) => isNewer(version, this.#version))) continue;
      await this.cache.reachAll([minVersions], signal);
      idle.spent = this.cache.isUnreachable(minVersions);
    }
  }

  /** A write this old is either stored or never will be, and a live read tells which. */
  async #expire(signal: AbortSignal): Promise<void> {
    const now = performance.now();
    const expired = this.#state.own.recordedBefore(now - INTENT_LIFETIME_MS);
    await this.cache.confirm(
      expired.map(({ item }) => item),
      signal,
    );
    for (const intent of expired) this.#state.own.drop(intent);

    for (const abandoned of this.#state.abandoned(now)) {
      const { entry } = abandoned;
      if (entry) {
        await this.cache.reachAll([entry.minVersions], signal);
        await this.cache.confirm(
          entry.intents.map(({ item }) => item),
          signal,
        );
      } else {
        await this.cache.resync(signal);
      }
      abandoned.spent = true;
    }
  }
}

function assertComplete(view: View): View {
  if (view.incomplete) {
    throw unavailable('its ledger was deleted or damaged, and is recovering', 'in a minute');
  }
  return view;
}

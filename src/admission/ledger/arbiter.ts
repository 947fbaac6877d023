import { addressKey } from '../../api/object.js';
import { SELECTING } from '../../api/resources.js';
import type { ClusterCache } from '../../cache/cluster-cache.js';
import { messageOf } from '../../api/errors.js';
import { pause, withDeadline } from '../../kube/async.js';
import { findBlocker } from '../../rules/binding/in-flight.js';
import { evidenceFor, referencesOf } from '../../rules/evidence.js';
import { describe, isError } from '../../rules/finding.js';
import type { Item } from '../../rules/item.js';
import { judge, type Verdict } from '../../rules/judge.js';
import { quote } from '../../rules/text.js';
import { Refusal, unavailable } from '../refusal.js';
import type { Write } from '../validate.js';
import type { View } from './book.js';
import type { Intent } from './format.js';
import type { Ledger, Recording } from './ledger.js';

export interface ArbiterOptions {
  cache: ClusterCache;
  /** Absent when nothing is denied, so that there is no race to win. */
  ledger: Ledger | undefined;
  /** Told how long each write spent on the ledger. */
  onWait: (seconds: number) => void;
}

/** A write is normally stored within milliseconds of its admission. */
const PATIENCE_MS = 2000;

/** The verdict on a write to a cluster: at most one of any set of conflicting writes gets a clean one. */
export async function arbitrate(write: Write, budgetMs: number, options: ArbiterOptions): Promise<Verdict> {
  const { cache, ledger, onWait } = options;
  if (!cache.isReady) throw unavailable('it is not in touch with the API server');
  const attempt = new Attempt(write, cache);
  try {
    return await withDeadline(budgetMs, undefined, async (signal) => {
      const verdict = await attempt.judgeStored(signal, (clean) => clean);
      if (!ledger || write.dryRun || isDenial(verdict) || !canConflict(write.item)) return verdict;
      const began = performance.now();
      return attempt.race(ledger, signal).finally(() => onWait((performance.now() - began) / 1000));
    });
  } catch (error) {
    throw error instanceof Refusal ? error : unavailable(messageOf(error));
  }
}

function isDenial({ findings }: Verdict): boolean {
  return findings.some(isError);
}

function canConflict(item: Item): boolean {
  if (item.kind !== 'InferenceIdentityBinding') return SELECTING.includes(item.resource);
  return item.spec?.mode !== 'PoolOnly' && !item.deleting;
}

/** One admission call on its way through the protocol of `docs/races.md`. */
class Attempt {
  /** What was read live for this call already. */
  readonly #confirmed = new Set<string>();

  constructor(
    private readonly write: Write,
    private readonly cache: ClusterCache,
  ) {}

  /**
   * Judges against the cache, and stands by a denial only once a live read backs it. `then` runs in the
   * same turn as a clean verdict, so that no watch event comes between the two.
   */
  async judgeStored<T>(signal: AbortSignal, then: (clean: Verdict) => T): Promise<Verdict | T> {
    const { item, before, dryRun } = this.write;
    const { index } = this.cache;
    for (;;) {
      const verdict = judge(item, before, index);
      const peers = verdict.findings.filter(isError).flatMap(({ related }) => related);
      const evidence = peers.length > 0 ? [...evidenceFor(peers, index), ...referencesOf(item, index)] : [];
      // Such a create is admitted but never stored, so its intent would linger.
      const isTaken = !before && !dryRun && canConflict(item) && index.get(item) !== undefined;
      if (isTaken) evidence.push(item);

      const unread = new Map(evidence.map((address) => [addressKey(address), address]));
      for (const key of this.#confirmed) unread.delete(key);
      for (const key of unread.keys()) this.#confirmed.add(key);
      if (unread.size > 0) await this.cache.confirm(unread.values(), signal);
      else if (isTaken) {
        throw new Refusal('AlreadyExists', `${item.resource.name} ${quote(item.name)} already exists`);
      } else return isDenial(verdict) ? verdict : then(verdict);
    }
  }

  async race(ledger: Ledger, signal: AbortSignal): Promise<Verdict> {
    const { item, before } = this.write;
    const recording = await ledger.record(item, before?.version, signal);
    try {
      const verdict = await this.#judgeInOrder(recording, ledger, signal);
      if (isDenial(verdict)) ledger.withdraw(recording.intent);
      return verdict;
    } catch (error) {
      // A pool or objective that we fail to judge is let through, so later writers must still see it.
      const isRefused =
        item.kind === 'InferenceIdentityBinding' ||
        (error instanceof Refusal && error.code !== 'Unavailable');
      if (isRefused) ledger.withdraw(recording.intent);
      throw error;
    }
  }

  async #judgeInOrder(recording: Recording, ledger: Ledger, signal: AbortSignal): Promise<Verdict> {
    const { item } = this.write;
    let view = await recording.view;
    const earlier = new Set([...recording.ownEarlier, ...view.intents].map(({ id }) => id));
    const isPending = (other: Intent): boolean =>
      other.item.namespace === item.namespace &&
      earlier.has(other.id) &&
      !this.cache.showsOutcome(other.item, other.replaces);

    const giveUpAt = performance.now() + PATIENCE_MS;
    for (let delay = 5; ; delay = Math.min(2 * delay, 200)) {
      // An intent that is no longer listed was withdrawn, or is stored below these floors.
      await this.cache.reachAll(view.floors, signal);
      const outcome = await this.judgeStored(signal, (clean) => {
        const inFlight = [...ledger.ownIntents, ...view.intents].filter(isPending).map((other) => other.item);
        return findBlocker(item, inFlight, this.cache.index) ?? clean;
      });
      if ('findings' in outcome) return outcome;
      // Running out of time must not let a pool through that we know to be in doubt.
      view = await this.#lookAgain(ledger, delay, giveUpAt, signal).catch(() => {
        throw new Refusal(
          'WriteInFlight',
          `${describe(item)} conflicts with a write to ${describe(outcome)} that was admitted but is not stored ` +
            'yet. Please retry in a few seconds; if that write has failed, this clears in about a minute.',
        );
      });
    }
  }

  async #lookAgain(ledger: Ledger, delay: number, giveUpAt: number, signal: AbortSignal): Promise<View> {
    if (performance.now() > giveUpAt) throw new Error('no outcome yet');
    await pause(delay, signal);
    return ledger.read(signal);
  }
}

import { addressKey } from '../api/object.js';
import { Refusal, unavailable } from '../api/refusal.js';
import { SELECTING } from '../api/resources.js';
import type { ClusterCache } from '../cache/cluster-cache.js';
import { dependenciesOf, referencesOf } from '../inventory/dependencies.js';
import { pause, withDeadline } from '../kube/async.js';
import type { Item } from '../model/objects.js';
import { describe } from '../model/problem.js';
import { isError } from '../rules/finding.js';
import { judgeWrite, type Write } from '../rules/judge-write.js';
import type { Verdict } from '../rules/judge.js';
import { messageOf } from '../text/errors.js';
import { quote } from '../text/quote.js';
import type { Intent } from './format.js';
import { findBlocker } from './in-flight.js';
import type { Ledger, Recording } from './ledger.js';
import type { View } from './state.js';

/** A write that the API server has put to us. */
export interface Submission extends Write {
  readonly dryRun: boolean;
  /** It is stored when we have no verdict. */
  readonly failsOpen: boolean;
}

export interface AdmitOptions {
  cache: ClusterCache;
  /** Absent when nothing is denied, so that there is no race to win. */
  ledger: Ledger | undefined;
  /** Told how long each write spent on the ledger. */
  onWait: (seconds: number) => void;
}

/** A write is normally stored within milliseconds of its admission. */
const PATIENCE_MS = 2000;

/** The verdict on a write to a cluster: at most one of any set of conflicting writes gets a clean one. */
export async function admit(write: Submission, budgetMs: number, options: AdmitOptions): Promise<Verdict> {
  const { cache, ledger, onWait } = options;
  if (!cache.isReady) throw unavailable('it is not connected to the API server');
  const attempt = new Attempt(write, cache);
  try {
    return await withDeadline(budgetMs, undefined, async (signal) => {
      const verdict = await attempt.judgeStored(signal, (clean) => clean);
      if (write.isDelete) {
        return isDenial(verdict) && (await cache.isTerminating(write.item.namespace, signal))
          ? { findings: [] }
          : verdict;
      }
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
    private readonly write: Submission,
    private readonly cache: ClusterCache,
  ) {}

  /**
   * Judges against the cache, and stands by a denial only once a live read backs it. `then` runs in the
   * same turn as a clean verdict, so that no watch event comes between the two.
   */
  async judgeStored<T>(signal: AbortSignal, then: (clean: Verdict) => T): Promise<Verdict | T> {
    const { item, before, dryRun } = this.write;
    const { inventory } = this.cache;
    for (;;) {
      const verdict = judgeWrite(this.write, inventory);
      const peers = verdict.findings.filter(isError).flatMap(({ related }) => related);
      const needed =
        peers.length > 0 ? [...dependenciesOf(peers, inventory), ...referencesOf(item, inventory)] : [];
      // Such a create is admitted but never stored, so its intent would linger.
      const isTaken = !before && !dryRun && canConflict(item) && inventory.get(item) !== undefined;
      if (isTaken) needed.push(item);

      const unread = new Map(needed.map((address) => [addressKey(address), address]));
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
      // A write that is let through unjudged must still be seen by later ones.
      const isRefused = !this.write.failsOpen || (error instanceof Refusal && error.code !== 'Unavailable');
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
      // An intent that is no longer listed was withdrawn, or is stored below these minimum versions.
      await this.cache.reachAll(view.minVersions, signal);
      const outcome = await this.judgeStored(signal, (clean) => {
        const inFlight = [...ledger.ownIntents, ...view.intents].filter(isPending).map((other) => other.item);
        return findBlocker(item, inFlight, this.cache.inventory) ?? clean;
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

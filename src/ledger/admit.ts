import { addressKey, isSameJson } from '../api/object.js';
import { Refusal, unavailable } from '../api/refusal.js';
import { SELECTING } from '../api/resources.js';
import type { ClusterCache } from '../cache/cluster-cache.js';
import { dependenciesOf, referencesOf } from '../inventory/dependencies.js';
import { Inventory } from '../inventory/inventory.js';
import { pause, withDeadline } from '../kube/async.js';
import { identify } from '../model/binding/identity.js';
import type { Item } from '../model/objects.js';
import { describe } from '../model/problem.js';
import { isError } from '../rules/finding.js';
import { judgeWrite } from '../rules/judge-write.js';
import type { Verdict } from '../rules/judge.js';
import { messageOf } from '../text/errors.js';
import { quote } from '../text/quote.js';
import type { Intent } from './format.js';
import { findBlocker } from './in-flight.js';
import type { Ledger, Recording } from './ledger.js';
import type { View } from './state.js';
import type { Submission } from './submission.js';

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
  const attempt = new Attempt(write, cache);
  try {
    if (!cache.isReady) {
      attempt.judgeCached();
      throw new Error('it is not connected to the API server');
    }
    if (!write.isDelete && selectsUnknownPods(write.item, cache.inventory)) {
      throw new Error('no version of the CRD of its pool or objective can be read');
    }
    if (write.isUntrusted) return attempt.judgeCached();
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
    const refusal = error instanceof Refusal ? error : unavailable(messageOf(error));
    throw attempt.isSuspect ? new Refusal(refusal.code, refusal.message, false) : refusal;
  }
}

function isDenial({ findings }: Verdict): boolean {
  return findings.some(isError);
}

function canConflict(item: Item): boolean {
  if (!item.spec) return false;
  if (item.kind !== 'InferenceIdentityBinding') return SELECTING.includes(item.resource);
  return (item.spec.mode !== 'PoolOnly' || item.spec.identityBoundary !== undefined) && !item.deleting;
}

/** Its pool may well exist, and have another binding's labels. */
function selectsUnknownPods(item: Item, inventory: Inventory): boolean {
  if (item.kind !== 'InferenceIdentityBinding' || !SELECTING.some((each) => inventory.isUnreadable(each))) {
    return false;
  }
  const { selection, pool, objective } = identify(item, inventory.lookup, inventory.policy);
  const source = pool ?? objective;
  return Boolean(
    selection?.container && !source?.found && source?.resources.some((each) => inventory.isUnreadable(each)),
  );
}

/** One admission call on its way through the protocol of `docs/races.md`. */
class Attempt {
  /** What was read live for this call already. */
  readonly #confirmed = new Set<string>();
  #last: { revision: number; verdict: Verdict } | undefined;
  /** The cache last showed a reason to deny. Failing to confirm that is no reason to admit. */
  isSuspect = false;

  constructor(
    private readonly write: Submission,
    private readonly cache: ClusterCache,
  ) {}

  judgeCached(): Verdict {
    const { inventory } = this.cache;
    if (this.#last?.revision !== inventory.revision) {
      this.#last = { revision: inventory.revision, verdict: judgeWrite(this.write, inventory) };
    }
    const { verdict } = this.#last;
    this.isSuspect = isDenial(verdict) && !this.write.isDelete;
    return verdict;
  }

  /**
   * Judges against the cache, and stands by a denial only once a live read backs it. `then` runs in the
   * same turn as a clean verdict, so that no watch event comes between the two.
   */
  async judgeStored<T>(signal: AbortSignal, then: (clean: Verdict) => T): Promise<Verdict | T> {
    const { item, before, dryRun, isApply } = this.write;
    const { inventory } = this.cache;
    for (;;) {
      const verdict = this.judgeCached();
      const peers = verdict.findings.filter(isError).flatMap(({ related }) => related);
      const needed =
        peers.length > 0 ? [...dependenciesOf(peers, inventory), ...referencesOf(item, inventory)] : [];
      // Such a create is admitted but never stored, so its intent would linger.
      const isTaken =
        !before && !dryRun && !isApply && canConflict(item) && inventory.get(item) !== undefined;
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
    const recording = await ledger.record(this.write, signal);
    try {
      const verdict = await this.#judgeInOrder(recording, ledger, signal);
      if (isDenial(verdict)) ledger.withdraw(recording.intent);
      return verdict;
    } catch (error) {
      // A write that is let through unjudged must still be seen by later ones.
      const isRefused =
        !this.write.failsOpen || this.isSuspect || (error instanceof Refusal && !error.mayFailOpen);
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
      !this.cache.showsOutcome(other.item, other.replaces) &&
      !repeatsStored(other, this.cache.inventory);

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

/** A create that lost its name to an equal object could change nothing that the verdict has not seen. */
function repeatsStored({ item, replaces }: Intent, inventory: Inventory): boolean {
  const stored = replaces === undefined && inventory.get(item);
  return Boolean(
    stored && !stored.deleting && isSameJson([stored.spec, stored.allow], [item.spec, item.allow]),
  );
}

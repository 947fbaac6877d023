import type { Logger } from 'pino';
import { CLUSTER_SPIFFE_IDS } from '../api/resources.js';
import type { ClusterCache } from '../cache/cluster-cache.js';
import type { KubeClient } from '../kube/client.js';
import { hasStatus } from '../kube/error.js';
import { WorkQueue } from '../kube/work-queue.js';
import type { ClusterSpiffeId } from '../model/objects.js';
import { messageOf } from '../text/errors.js';
import { Applier } from './apply.js';
import type { Step } from './step.js';
import { nextSteps } from './steps.js';
import { bindingsToWake, peersToWake } from './wake.js';

export interface ReconcilerOptions {
  client: KubeClient;
  cache: ClusterCache;
  log: Logger;
  onError: () => void;
}

/** Enough to hide the API server's latency, and few enough to leave its seats to others. */
const CONCURRENCY = 16;

/** Reconciles every binding, then whatever changes, until the leader's term ends. */
export function reconcile({ client, cache, log, onError }: ReconcilerOptions, term: AbortSignal): void {
  const { inventory } = cache;
  const applier = new Applier(client, cache, log, term);

  // Each kind of step runs once a pass, so a webhook that rewrites our output cannot make us spin.
  async function work(key: string): Promise<boolean> {
    const done = new Set<Step['type']>();
    for (;;) {
      const step = nextSteps(key, inventory, new Date()).find(({ type }) => !done.has(type));
      if (!step) return true;
      if (!cache.isReady || !(await applier.apply(step))) return false;
      done.add(step.type);
    }
  }

  const queue = new WorkQueue({
    concurrency: CONCURRENCY,
    signal: term,
    work,
    onError: (binding, error) => {
      // Losing a race with another writer is routine.
      if (hasStatus(error, 404, 409)) {
        return log.debug({ binding, error: messageOf(error) }, 'reconcile raced');
      }
      log.warn({ binding, error: messageOf(error) }, 'reconcile failed');
      onError();
    },
  });

  function wakeAll(): void {
    for (const key of inventory.identities.keys()) queue.add(key);
    for (const output of inventory.items(CLUSTER_SPIFFE_IDS).values() as Iterable<ClusterSpiffeId>) {
      if (output.owner !== undefined) queue.add(inventory.ownerOf(output));
    }
  }

  inventory.observer = {
    identityChanged: (before, after) => {
      for (const identity of [before, after]) if (identity) queue.add(identity.binding.key);
      for (const key of peersToWake(before, after, inventory)) queue.add(key);
    },
    outputChanged: (output) => {
      for (const key of bindingsToWake(output, inventory)) queue.add(key);
    },
    servedChanged: wakeAll,
  };
  term.addEventListener('abort', () => (inventory.observer = undefined));
  wakeAll();
}

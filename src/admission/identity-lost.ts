import { setImmediate } from 'node:timers/promises';
import type { Logger } from 'pino';
import { keyOf, type Labels } from '../api/object.js';
import { CLUSTER_SPIFFE_IDS, FEDERATIONS, NAMESPACES, PODS } from '../api/resources.js';
import { Inventory } from '../inventory/inventory.js';
import { MultiMap, take } from '../inventory/multimap.js';
import { withDeadline } from '../kube/async.js';
import { KubeClient } from '../kube/client.js';
import { hasStatus, ignoring } from '../kube/error.js';
import { recordEvent } from '../kube/events.js';
import type { Submission } from '../ledger/submission.js';
import { defaultController } from '../model/controller.js';
import type { ClusterSpiffeId } from '../model/objects.js';
import { describe, type Problem } from '../model/problem.js';
import { podsAtRisk, type PodQuery } from '../plan/write/at-risk.js';
import type { Declaration } from '../plan/spire/declaration.js';
import { lostIdentities, type Loss } from '../plan/write/losses.js';
import type { Pod } from '../plan/spire/pod.js';
import { bundlesOf } from '../plan/spire/surroundings.js';
import { declarationsNear, declarationsOf, fallbacksOf } from '../plan/write/write.js';
import { isError, toFindings } from '../rules/finding.js';
import type { Verdict } from '../rules/judge.js';
import { CONTAINER_NAME } from '../syntax/selector.js';
import { messageOf } from '../text/errors.js';
import { enumerate, MAX_NAMED, printable, quote } from '../text/quote.js';

/** A warning is not worth a slow write. */
const MAX_WAIT_MS = 1000;
const MAX_LISTS = 16;
const MAX_NAMESPACES = 8;

/** Warns of running containers that a write would leave with no identity. It lists pods live, and caches none. */
export class LossWarner {
  constructor(
    private readonly client: KubeClient,
    private readonly inventory: Inventory,
    private readonly log: Logger,
  ) {}

  /** Adds to a verdict that admits the write. Whatever goes wrong, the verdict stands. */
  async amend(verdict: Verdict, write: Submission, msLeft: number): Promise<Verdict> {
    const { item } = write;
    const isRefused = verdict.findings.some(isError) && !write.isUnenforced;
    if (isRefused || write.isUntrusted || item.allow.includes('IdentityLost')) {
      return verdict;
    }
    const losses = await this.#losses(write, Math.min(msLeft, MAX_WAIT_MS)).catch((error: unknown) => {
      this.log[hasStatus(error, 403) ? 'debug' : 'warn']({ error: messageOf(error) }, 'pods not listed');
      return [];
    });
    const [first, ...more] = toFindings(item, problemsOf(write, losses));
    if (!first) return verdict;
    if (item.kind === 'InferenceIdentityBinding' && !write.dryRun) {
      void recordEvent(
        this.client,
        item,
        { type: 'Warning', reason: first.code, message: first.message },
        this.log,
      );
    }
    return { ...verdict, findings: [...verdict.findings, first, ...more] };
  }

  async #losses(write: Submission, ms: number): Promise<Loss[]> {
    const { inventory } = this;
    const own = declarationsOf(write, inventory);
    const ours = [...own.before, ...own.after];
    if (ours.length === 0) return [];
    const { policy } = inventory;
    const controller =
      policy.controller ??
      defaultController({ ...policy, className: policy.className || likelyClass(ours, write, inventory) });
    const queries = podsAtRisk({ ...own, others: fallbacksOf(inventory) }, controller).slice(0, MAX_LISTS);
    if (queries.length === 0) return [];

    return withDeadline(ms, undefined, async (signal) => {
      const { pods, namespaces } = await this.#read(queries, signal);
      if (pods.length === 0) return [];
      const bundles = inventory.served(FEDERATIONS)
        ? bundlesOf(inventory.items(FEDERATIONS).values(), controller)
        : undefined;
      const others = declarationsNear(pods, ours, inventory);
      const losses: Loss[] = [];
      for (const ofPod of lostIdentities({ ...own, others }, pods, { controller, namespaces, bundles })) {
        losses.push(...ofPod);
        // A template can be slow for every pod, and other reviews are waiting.
        await setImmediate();
        if (signal.aborted) break;
      }
      return losses;
    });
  }

  /** The first page of each list. */
  async #read(
    queries: readonly PodQuery[],
    signal: AbortSignal,
  ): Promise<{ pods: Pod[]; namespaces: Map<string, Labels> }> {
    const lists = await Promise.all(
      queries.map((query) => this.client.sample<Pod>({ resource: PODS, ...query }, signal)),
    );
    const pods = [...new Map(lists.flat().map((pod) => [pod.metadata.uid, pod])).values()];
    const namespaces = new Map<string, Labels>();
    const names = [...new Set(pods.map(({ metadata }) => metadata.namespace))].slice(0, MAX_NAMESPACES);
    await Promise.all(
      names.map(async (name) => {
        const found = await this.client
          .get({ resource: NAMESPACES, namespace: '', name }, signal)
          .catch(ignoring(403));
        if (found) namespaces.set(name, found.metadata.labels ?? {});
      }),
    );
    return { pods, namespaces };
  }
}

/**
 * For want of the controller's configuration and of our flag: the object's class. A write that changes it may make a
 * typo or correct one, so the old class then counts only if another object has it too.
 */
function likelyClass(
  versions: readonly Declaration[],
  { item }: Submission,
  inventory: Inventory,
): string | undefined {
  const [old, next] = new Set(versions.flatMap(({ spec }) => spec.className || []));
  if (!next) return old;
  const stored = inventory.items(CLUSTER_SPIFFE_IDS).values() as Iterable<ClusterSpiffeId>;
  return take(stored, 1, ({ key, spec }) => key !== item.key && spec?.className === old).length > 0
    ? old
    : next;
}

/** One for each container name and cause. */
function problemsOf({ item, isDelete }: Submission, losses: readonly Loss[]): Problem[] {
  const groups = new MultiMap<Loss>();
  for (const loss of losses) groups.add(`${loss.container} ${loss.cause}`, loss);
  return take(groups.keys(), MAX_NAMED).map((key) => {
    const group = [...groups.get(key)];
    const [{ container, cause, spiffeID, isSuppressed }] = group as [Loss];
    const pods = enumerate(group.map(({ namespace, pod }) => quote(keyOf(namespace, pod))));
    const fix = isSuppressed
      ? `To keep ${quote(spiffeID)}, give it from a ClusterSPIFFEID that is no fallback, with the selector ${quote(CONTAINER_NAME + container)}.`
      : `To keep ${quote(spiffeID)}, undo this, or give it from another binding or ClusterSPIFFEID.`;
    const subject = `${isDelete ? 'deleting' : 'this write to'} ${describe(item)}`;
    const message = `${subject} leaves container ${quote(container)} of ${group.length > 1 ? 'pods' : 'pod'} ${pods} with no identity: ${printable(cause)}. ${fix}`;
    return { code: 'IdentityLost', message };
  });
}

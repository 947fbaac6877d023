import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import { Callers } from '../../admission/callers.js';
import { LossWarner } from '../../admission/identity-lost.js';
import { LEADER_LEASE } from '../../api/names.js';
import { LEASES } from '../../api/resources.js';
import { ClusterCache } from '../../cache/cluster-cache.js';
import { withOpenShiftDefaults } from '../../cache/openshift.js';
import { injectCaFile } from '../../certs/inject.js';
import { SharedSecret } from '../../certs/shared-secret.js';
import { Inventory } from '../../inventory/inventory.js';
import { backoff, pause } from '../../kube/async.js';
import { KubeClient } from '../../kube/client.js';
import { serverConfig } from '../../kube/config.js';
import { Election } from '../../kube/election.js';
import { admit } from '../../ledger/admit.js';
import { Ledger } from '../../ledger/ledger.js';
import type { Policy } from '../../model/policy.js';
import { reconcile } from '../../reconciler/reconciler.js';
import { messageOf } from '../../text/errors.js';
import type { Backend, Runtime } from './backend.js';

export async function clusterBackend(runtime: Runtime): Promise<Backend> {
  const { flags, log, metrics, tls, stopped } = runtime;
  const { namespace } = flags;
  const client = new KubeClient(serverConfig(flags.kubeconfig));
  const { username, policy } = await introduce(client, runtime);
  if (!policy.trustDomain) throw new Error('serve needs --trust-domain (or SVIDGATE_TRUST_DOMAIN)');
  log.info({ username, trustDomain: policy.trustDomain, className: policy.className }, 'connected');

  if (flags.injectCaFile) await injectCaFile(client, flags.injectCaFile, log, stopped);
  if (!flags.tlsDir) void new SharedSecret({ client, namespace, serve: tls.setPair, log }).run(stopped);

  const cache = new ClusterCache(client, new Inventory(policy), log);
  const ledger = flags.enforcement === 'deny' ? new Ledger(client, cache, namespace, log) : undefined;
  void cache.run(stopped);
  void ledger?.run(stopped);
  const leading = flags.reconcile ? campaign(client, cache, runtime) : undefined;

  metrics.gauge('pendingIntents', () => ledger?.ownIntents.length ?? 0);
  metrics.gauge('cacheAge', function* () {
    for (const [{ name }, { secondsSinceContact }] of cache.reflectors) {
      if (secondsSinceContact !== undefined) yield [name, secondsSinceContact] as const;
    }
  });
  const trustsAll = flags.clientCa !== undefined || flags.trustedNamespaces.includes('*');
  const lossWarner = new LossWarner(client, cache.inventory, log);
  const onWait = (seconds: number): void => metrics.ledgerWait.observe(seconds);
  return {
    inventory: cache.inventory,
    judge: async (write, budgetMs) => {
      const deadline = performance.now() + budgetMs;
      const verdict = await admit(write, budgetMs, { cache, ledger, onWait });
      return lossWarner.amend(verdict, write, deadline - performance.now());
    },
    owner: flags.reconcile ? { username } : undefined,
    callers: trustsAll ? undefined : new Callers(client, flags.trustedNamespaces, log),
    isReady: () => cache.isReady && (ledger?.isReady ?? true),
    close: () => Promise.all([ledger?.close(), leading]),
  };
}

/** Waits for the API server rather than exit: a crash loop would add minutes of back-off to an outage. */
async function introduce(
  client: KubeClient,
  { policy, log, draining }: Runtime,
): Promise<{ username: string; policy: Policy }> {
  for (let failures = 0; ; failures++) {
    try {
      const username = await client.username(draining);
      return {
        username,
        policy: await withOpenShiftDefaults(policy, client, (text) => log.warn(text), draining),
      };
    } catch (error) {
      draining.throwIfAborted();
      log.warn({ error: messageOf(error) }, 'cannot reach the API server');
      await pause(backoff(failures, 200, 5000), draining);
    }
  }
}

/** Resolves once the Lease is released, which happens as soon as we begin to drain. */
async function campaign(
  client: KubeClient,
  cache: ClusterCache,
  { flags, log, metrics, draining }: Runtime,
): Promise<void> {
  const lease = { resource: LEASES, namespace: flags.namespace, name: LEADER_LEASE };
  const election = new Election(client, lease, `${hostname()}_${randomBytes(4).toString('hex')}`, log);
  metrics.gauge('leader', () => Number(election.isLeader));
  while (!cache.isReady && !draining.aborted) await pause(20, draining);
  const onError = (): void => metrics.reconcileErrors.inc();
  await election.run((term) => reconcile({ client, cache, log, onError }, term), draining);
}

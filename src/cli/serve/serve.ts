import { once, setMaxListeners } from 'node:events';
import { setFlagsFromString } from 'node:v8';
import { createAudit } from '../../admission/audit.js';
import { Connections } from '../../admission/connections.js';
import { createWebhook } from '../../admission/server.js';
import { bundleLoader, follow, pairLoader } from '../../certs/files.js';
import { ServingTls } from '../../certs/serving.js';
import { abortable, pause } from '../../kube/async.js';
import { withControllerDefaults, type Policy } from '../../model/policy.js';
import { createHealthServer } from '../../telemetry/health.js';
import { observeInventory } from '../../telemetry/inventory-gauges.js';
import { createLog, type Log } from '../../telemetry/log.js';
import { Metrics } from '../../telemetry/metrics.js';
import { loadController } from '../controller-config.js';
import { defaultClass, toPolicy } from '../flags.js';
import { EXIT } from '../terminal.js';
import type { Runtime, ServeFlags } from './backend.js';
import { listen } from './listen.js';

export async function serve(flags: ServeFlags): Promise<void> {
  if (flags.state && (flags.kubeconfig ?? flags.injectCaFile)) {
    throw new Error('--state uses no cluster: drop --kubeconfig and --inject-ca-file');
  }
  if (flags.injectCaFile && !flags.tlsDir) throw new Error('--inject-ca-file needs --tls-dir');
  if (flags.clientId && !flags.clientCa) throw new Error('--client-id needs --client-ca');

  // Where memory is plentiful, V8 lets garbage grow to several times the cache, and its young generation to 32 MiB.
  setFlagsFromString('--heap-growing-percent=30 --semi-space-growth-factor=1');
  const [drain, stop] = [new AbortController(), new AbortController()];
  setMaxListeners(0, drain.signal, stop.signal);
  const log = createLog(flags.logLevel);
  const runtime = {
    flags,
    policy: await policyOf(flags, log),
    log,
    metrics: new Metrics(),
    tls: new ServingTls(log),
    draining: drain.signal,
    stopped: stop.signal,
  };
  // A second signal of the same kind ends the process at once.
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => drain.abort());
  process.on('unhandledRejection', (error) => log.error({ err: error }, 'internal error'));

  const close = await abortable(start(runtime), drain.signal).catch((error: unknown) => {
    if (!drain.signal.aborted) throw error;
  });
  if (close) {
    if (!drain.signal.aborted) await once(drain.signal, 'abort');
    // Readiness is down, but the API server goes on calling until it learns of that.
    log.info('draining');
    await pause(flags.shutdownDelay ?? (flags.state ? 0 : 5000), stop.signal);
    await close();
  }
  stop.abort();
  log.info('stopped');
  process.exit(EXIT.clean);
}

/** The controller's ConfigMap is not looked for: that takes the right to read every ConfigMap, and anyone could plant one. */
async function policyOf(flags: ServeFlags, log: Log): Promise<Policy> {
  const policy = { ...toPolicy(flags), besideKleym: !flags.reconcile };
  const { controller, source, origin } = await loadController(flags, { policy });
  log.info({ from: origin }, "the settings of SPIRE's controller");
  return source === 'defaults' ? policy : { ...withControllerDefaults(policy, controller), controller };
}

/** Resolves once we listen, with the function that ends it. */
async function start(runtime: Runtime): Promise<() => Promise<unknown>> {
  const { flags, log, metrics, tls, draining, stopped } = runtime;
  const host = flags.host ?? (flags.state ? '127.0.0.1' : undefined);
  let isReady: (() => boolean) | undefined;
  const health = createHealthServer(metrics, () => {
    if (draining.aborted) return 'shutting down';
    if (!isReady) return 'starting';
    return isReady() ? undefined : 'not connected to the API server';
  });
  const { port: healthPort } = await listen(health, host, flags.healthPort, '--health-port');

  if (flags.clientCa) {
    await follow(bundleLoader('--client-ca', flags.clientCa), tls.setClientCa, log, stopped);
  }
  if (flags.tlsDir) await follow(pairLoader(flags.tlsDir), tls.setPair, log, stopped);
  const backend = flags.state
    ? await (await import('./state-backend.js')).stateBackend(flags.state, runtime)
    : await (await import('./cluster-backend.js')).clusterBackend(runtime);
  const defaults = { finalizer: flags.reconcile, className: defaultClass(flags, backend.inventory.policy) };
  await tls.ready;

  const webhook = createWebhook({
    tls: tls.options,
    clientId: flags.clientId,
    validation: {
      judge: backend.judge,
      owner: backend.owner,
      enforcement: flags.enforcement,
      failClosed: flags.failClosed ?? false,
      log,
    },
    defaults,
    audit: createAudit(log, metrics),
    identify: backend.callers?.identify ?? ((address) => ({ address })),
    isReady: () => !draining.aborted && backend.isReady(),
  });
  tls.attach(webhook.server);
  const connections = new Connections(webhook.server);
  void connections.releaseWhenUnready(backend.isReady, draining);
  const { address, port } = await listen(webhook, host, flags.port, '--port');

  observeInventory(metrics, backend.inventory);
  metrics.gauge('certificateExpiry', () => (tls.expiresAt ?? 0) / 1000);
  metrics.gauge('memory', () => process.memoryUsage.rss());
  isReady = backend.isReady;
  log.info({ host: host ?? address, port, healthPort }, 'listening');
  backend.onListening?.(`https://${host === 'localhost' ? host : '127.0.0.1'}:${port}`);
  return () => connections.drain().then(backend.close);
}

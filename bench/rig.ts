import { Api, must } from '../test/support/api.js';
import { Cluster, SYSTEM } from '../test/support/cluster.js';
import { namespace } from '../test/support/objects.js';
import { eventually, inParallel, type Process } from '../test/support/process.js';
import type { Replica } from '../test/support/replica.js';
import { startAlwaysAllow } from './measure.js';
import { startReplica } from './server.js';
import { isBinding, NS } from './shapes.js';

/** A control plane whose webhook configurations can lead to svidgate, or to an always-allow server. */
export class Rig extends Cluster {
  /** An ordinary service account. */
  user!: Api;
  #alwaysAllow!: { server: Process; port: number };

  async prepare(): Promise<this> {
    await (await this.boot()).install();
    await this.api.store(namespace(NS));
    this.user = await this.tenant();
    const replica = await this.start('--no-reconcile');
    const { data } = await this.api.get({
      apiVersion: 'v1',
      kind: 'Secret',
      metadata: { namespace: SYSTEM, name: 'svidgate-tls' },
    });
    this.#alwaysAllow = await startAlwaysAllow(atob(data['tls.crt']), atob(data['tls.key']));
    await replica.stop('SIGTERM');
    return this;
  }

  start(...args: string[]): Promise<Replica> {
    return startReplica([`--kubeconfig=${this.kubeconfigFor(this.accountToken)}`, ...args]);
  }

  /** Without a replica, to the always-allow server. */
  async routeTo(replica?: Replica): Promise<void> {
    this.service.backends = [replica?.port ?? this.#alwaysAllow.port];
    await this.service.disconnect();
  }

  /** Stores objects past the always-allow server. */
  async fill(objects: any[]): Promise<void> {
    await this.routeTo();
    for (const batch of [objects.filter((each) => !isBinding(each)), objects.filter(isBinding)]) {
      await inParallel(batch.length, 16, async (n) => must(await this.api.create(batch[n])));
    }
  }

  override async stop(): Promise<void> {
    await Promise.all([this.#alwaysAllow.server.stop(), super.stop()]);
  }

  async untilBindings(replica: Replica, reason: string, count: number): Promise<void> {
    await eventually(
      async () => (await replica.metric(`svidgate_bindings{reason="${reason}"}`)) === count,
      900,
      250,
    );
  }
}

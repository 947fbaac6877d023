import { afterAll, beforeAll, describe, inject } from 'vitest';
import { Cluster, type ClusterOptions } from './cluster.js';

/** A suite with a control plane of its own. The global setup has said why, if it is skipped. */
export function describeCluster(
  name: string,
  options: ClusterOptions,
  body: (cluster: Cluster) => void,
): void {
  describe.skipIf(!inject('hasServers'))(name, () => {
    const cluster = new Cluster();
    beforeAll(() => cluster.boot(options));
    afterAll(() => cluster.stop());
    body(cluster);
  });
}

import { beforeEach, expect, it } from 'vitest';
import { blocks } from '../support/docs.js';
import { outputs, settled } from '../support/inspect.js';
import { binding, objective, protecting } from '../support/objects.js';
import { ROOT, run, succeed } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const CRD = {
  apiVersion: 'apiextensions.k8s.io/v1',
  kind: 'CustomResourceDefinition',
  metadata: { name: 'inferenceidentitybindings.kleym.sonda.red' },
};

for (const heading of ['Uninstall', 'If svidgate was removed first']) {
  describeCluster(`the manual's "${heading}"`, {}, (cluster) => {
    let ns: string;
    beforeEach(async () => {
      await (await cluster.install()).serve();
      ns = await cluster.namespace();
      await cluster.api.store(objective(ns, 'chat'), protecting(binding(ns, 'chat')));
      await settled(cluster.api, binding(ns, 'chat'));
    });

    it('leaves no binding, finalizer or ClusterSPIFFEID behind', async () => {
      if (heading !== 'Uninstall') {
        await cluster.removeReplicas();
        await succeed(cluster.kubectl('delete -f - --wait=false', CRD));
      }
      // With no controller manager here, a namespace never finishes deleting.
      const script = blocks('docs/operations.md', heading, 'sh')
        .filter((block) => !block.startsWith('helm'))
        .join('')
        .replace(/delete -k \S+/, '$& --wait=false');
      await succeed(run('sh', ['-ec', script], { cwd: ROOT, env: cluster.env }));
      await succeed(cluster.kubectl(`wait --for=delete crd/${CRD.metadata.name} --timeout=60s`));
      expect(await outputs(cluster.api, ns)).toEqual([]);
    });
  });
}

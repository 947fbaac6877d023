import { beforeAll, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { outputs, settled } from '../support/inspect.js';
import { binding, bound, clusterSpiffeId, container } from '../support/objects.js';
import { succeed, svidgate } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

describeCluster('explain, on a cluster', {}, (cluster) => {
  let ns: string;
  const explain = (name, ...flags) =>
    succeed(svidgate(['explain', `${ns}/${name}`, ...flags], { env: cluster.env }));

  async function storePod(
    name,
    { labels = { app: 'vllm' }, serviceAccountName = 'vllm', containerName = 'server' }: any = {},
  ) {
    const spec = { serviceAccountName, containers: [{ name: containerName, image: 'vllm:1' }] };
    const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { namespace: ns, name, labels }, spec };
    const status = {
      name: containerName,
      image: 'registry.example.com/library/vllm:1',
      imageID: '',
      ready: true,
      restartCount: 0,
    };
    await cluster.api.store(pod);
    must(await cluster.api.patch(pod, { status: { containerStatuses: [status] } }, '/status'));
  }

  beforeAll(async () => {
    await (await cluster.install()).serve();
    ns = await cluster.namespace();
    await cluster.api.store(
      ...bound(ns, 'chat'),
      clusterSpiffeId('default', { fallback: true }),
      clusterSpiffeId('elsewhere', { podSelector: { matchLabels: { app: 'db' } } }),
    );
    await settled(cluster.api, binding(ns, 'chat'));
    await storePod('good');
    await storePod('wrong-account', { serviceAccountName: 'default' });
    await storePod('wrong-container', { containerName: 'main' });
    await storePod('wrong-label', { labels: { app: 'vllm2' } });
    await storePod('stranger', { labels: {}, serviceAccountName: 'default', containerName: 'db' });
  });

  it('shows the pods that match, and why the near misses do not', async () => {
    const [output] = await outputs(cluster.api, ns);
    must(await cluster.api.patch(output, { status: { stats: { podsSelected: 3 } } }, '/status'));
    const explanation = JSON.parse(await explain('chat', '-o', 'json'));
    expect(explanation.spiffeID).toBe(`spiffe://example.org/ns/${ns}/objective/chat`);
    expect(explanation.cluster).toMatchObject({
      matches: [{ pod: 'good', containers: ['server'] }],
      nearMisses: [
        { pod: 'wrong-account', reasons: ['its service account is "default", not "vllm"'] },
        { pod: 'wrong-container', reasons: ['it has no container named "server", only "main"'] },
        { pod: 'wrong-label', reasons: ['its label "app" is "vllm2", not "vllm"'] },
      ],
      otherClusterSPIFFEIDs: [{ name: 'default', fallback: true }],
      output: { name: output.metadata.name, stats: { podsSelected: 3 } },
    });
    expect(await explain('chat')).toMatch(/^Matches +pod good: server$/m);
  });

  it("points out an image that the pod's status spells differently", async () => {
    await cluster.api.store(...bound(ns, 'by-image', container('vllm:1', 'ContainerImage')));
    expect(await explain('by-image')).toContain(
      'pod good: no container runs "vllm:1": its status spells the images "registry.example.com/library/vllm:1"',
    );
  });
});

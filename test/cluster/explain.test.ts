import { beforeAll, describe, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { must } from '../support/api.js';
import { blocks } from '../support/docs.js';
import { outputs, settled } from '../support/inspect.js';
import { binding, bound, clusterSpiffeId, container, namespace } from '../support/objects.js';
import { eventually, succeed, svidgate } from '../support/process.js';
import { describeCluster } from '../support/suite.js';
import { deployment, pod as podOf, podTemplate } from '../support/workloads.js';

describeCluster('explain and plan, on a cluster', {}, (cluster) => {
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

  describe('with pods on a node', () => {
    let live: string;
    const run = (args, ...items) =>
      succeed(
        svidgate(args, {
          env: cluster.env,
          input: JSON.stringify({ apiVersion: 'v1', kind: 'List', items }),
        }),
      );
    const plan = (...items) => run(['plan', '-', '--cluster'], ...items);
    const template = (options = {}) => podTemplate({ containers: ['server'], ...options });

    beforeAll(async () => {
      live = await cluster.namespace();
      const config =
        'apiVersion: spire.spiffe.io/v1alpha1\nkind: ControllerManagerConfig\ntrustDomain: example.org\n';
      await cluster.api.store(
        { apiVersion: 'v1', kind: 'Node', metadata: { name: 'n1' } },
        {
          apiVersion: 'v1',
          kind: 'ConfigMap',
          metadata: { namespace: live, name: 'spire-controller-manager' },
          data: { config },
        },
        deployment(live, 'vllm', template()),
        ...[0, 1, 2].map((n) => podOf(live, `vllm-${n}`, { owner: 'vllm' })),
      );
    });

    it("lays files over the cluster, with the settings of the controller's ConfigMap", async () => {
      const text = await plan(...bound(live, 'chat'), deployment(live, 'vllm', template()));
      expect(text).toContain(
        `${live}/Deployment/vllm (3 pods)\n  server       + spiffe://example.org/ns/${live}/objective/chat`,
      );
      expect(text).toContain(`from ConfigMap "${live}/spire-controller-manager" in the cluster`);
      expect(text).toMatch(
        /istio-proxy +- .* left with no identity\n[^]*\n1 gained, 2 lost, 1 container left/,
      );
    });

    it('explains a pod, and counts a stored binding once', async () => {
      await cluster.api.store(...bound(live, 'chat'));
      await settled(cluster.api, binding(live, 'chat'));
      const { containers } = JSON.parse(await run(['explain', 'pod/vllm-0', '-n', live, '-o', 'json']));
      const stepsOf = ({ nearMisses }) =>
        Object.fromEntries(nearMisses.map(({ source, step }) => [source.name, step]));
      expect(containers.map(({ identities }) => identities.map(({ source }) => source.name))).toEqual([
        ['chat'],
        [],
      ]);
      expect(stepsOf(containers[1])).toEqual({
        chat: 'selectors',
        default: 'fallback',
        elsewhere: 'podSelector',
      });
      expect(await plan(...bound(live, 'chat'))).toContain('0 gained, 0 lost');
    });

    it('needs only to list pods beyond what check needs, and says what it could not see', async () => {
      const role = blocks('docs/ci.md', 'Against the live cluster', 'yaml')[0];
      const objects = parseAllDocuments(role).map((each) => each.toJS());
      objects[1].rules.push({ apiGroups: [''], resources: ['pods'], verbs: ['list'] });
      await cluster.api.store(namespace('ci'));
      await succeed(cluster.kubectl('apply -f -', ...objects));
      const kubeconfig = cluster.kubeconfigFor(await cluster.token('ci', 'svidgate-check'));
      const text = await eventually(() =>
        run(['plan', '-', '--cluster', `--kubeconfig=${kubeconfig}`], clusterSpiffeId('all')),
      );
      expect(text).toContain(`${live}/Deployment/vllm (3 pods)`);
      expect(text).toMatch(/for want of the right to list ConfigMaps[^]*unknown: .*namespaces, nodes/);
      expect(await explain('chat', `--kubeconfig=${kubeconfig}`)).toContain('podsSelected=3');
    });

    it('keeps an injected sidecar when a file changes the template', async () => {
      const text = await plan(deployment(live, 'vllm', template({ labels: { app: 'other' } })));
      expect(text).toMatch(/- \S+chat +binding .*label "app" is "other", not "vllm"\n  istio-proxy +\+ /);
    });
  });
});

import { beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { clusterSpiffeId, namespace } from '../support/objects.js';
import { succeed, svidgate } from '../support/process.js';
import { describeCluster } from '../support/suite.js';
import { deployment, pod, podTemplate } from '../support/workloads.js';

describeCluster('plan --cluster lays files over the cluster as kubectl applies them', {}, (cluster) => {
  let ns: string;
  const labelled = (labels) => ({ ...namespace(ns), metadata: { name: ns, labels } });
  const web = (options = {}) => {
    const object = deployment(ns, 'web', podTemplate({ containers: ['web'], ...options }));
    return { ...object, spec: { ...object.spec, selector: { matchLabels: { app: 'vllm' } } } };
  };
  const livePod = (options = {}) => pod(ns, 'web-0', { owner: 'web', containers: ['web'], ...options });
  const id = (spec) =>
    clusterSpiffeId(ns, {
      className: 'spire',
      spiffeIDTemplate: 'spiffe://example.org/web',
      namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': ns } },
      ...spec,
    });
  const by = (key) => ({
    ...id({
      spiffeIDTemplate: `spiffe://example.org/${key}`,
      namespaceSelector: { matchLabels: { [key]: ns } },
    }),
    metadata: { name: `${ns}-${key}` },
  });

  async function plan(...items) {
    const flags = ['--trust-domain=example.org', '--clusterspiffeid-class-name=spire', '-o', 'json'];
    const input = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
    const text = await succeed(svidgate(['plan', '-', '--cluster', ...flags], { env: cluster.env, input }));
    return JSON.parse(text).changes.flatMap(({ differences }) =>
      differences.map(({ type, spiffeID }) => `${type} ${new URL(spiffeID).pathname}`),
    );
  }

  beforeAll(() => cluster.api.store({ apiVersion: 'v1', kind: 'Node', metadata: { name: 'n1' } }));
  beforeEach(async () => {
    ns = await cluster.namespace();
  });

  describe.each(['apply', 'apply --server-side'])('after kubectl %s', (verb) => {
    const apply = (...objects) => succeed(cluster.kubectl(`${verb} -f -`, ...objects));

    it('drops the labels of a namespace that the next apply drops', async () => {
      await apply(labelled({ ours: ns }));
      await succeed(cluster.kubectl(`label namespace ${ns} theirs=${ns}`));
      await cluster.api.store(livePod(), by('ours'), by('theirs'));
      expect(await plan(labelled({ ours: ns }))).toEqual([]);
      expect(await plan(labelled({ other: ns }))).toEqual(['lost /ours']);

      const planned = (await plan(namespace(ns))).sort();
      await apply(namespace(ns));
      const { labels } = (await cluster.api.get(namespace(ns))).metadata;
      expect(planned).toEqual(['ours', 'theirs'].filter((key) => !labels[key]).map((key) => `lost /${key}`));
    });

    it('keeps a label that was patched into a pod template, and a class that was defaulted', async () => {
      const podSelector = { matchLabels: { mesh: 'on' } };
      const classless = id({ podSelector, className: undefined });
      await apply(web(), classless);
      must(await cluster.api.patch(web(), { spec: { template: { metadata: { labels: { mesh: 'on' } } } } }));
      must(await cluster.api.patch(classless, { spec: { className: 'spire' } }));
      await cluster.api.store(livePod({ labels: { app: 'vllm', mesh: 'on' } }));
      expect(await plan(web(), classless)).toEqual([]);
      expect(await plan(web({ labels: { app: 'vllm', mesh: 'off' } }))).toEqual(['lost /web']);
    });

    it("sees no rollout in a field that was patched into a pod's spec", async () => {
      const patched = { subdomain: 'a', nodeSelector: { gpu: 'yes' } };
      await apply(web());
      must(await cluster.api.patch(web(), { spec: { template: { spec: patched } } }));
      await cluster.api.store(
        livePod(patched),
        id({ spiffeIDTemplate: 'spiffe://example.org/{{ .PodMeta.Name }}' }),
      );
      expect(await plan(web())).toEqual([]);
    });

    it('drops the annotations of a pod template that the next apply drops', async () => {
      const annotations = { ours: 'a' };
      const first = web();
      first.spec.template.metadata.annotations = annotations;
      await apply(first);
      must(
        await cluster.api.patch(first, { spec: { template: { metadata: { annotations: { id: 'web' } } } } }),
      );
      const live = livePod();
      live.metadata.annotations = { ...annotations, id: 'web' };
      await cluster.api.store(
        live,
        id({ spiffeIDTemplate: 'spiffe://example.org/{{ .PodMeta.Annotations.id }}' }),
      );

      const planned = await plan(web());
      await apply(web());
      const { metadata } = (await cluster.api.get(first)).spec.template;
      expect(planned).toEqual(metadata.annotations?.id ? [] : ['lost /web']);
    });
  });

  it.each([
    ['a server-side apply', 'apply --server-side'],
    ['Helm 3', 'replace --field-manager=helm'],
  ])("tells the labels that %s set from another tool's", async (_who, verb) => {
    await succeed(cluster.kubectl(`${verb} -f -`, labelled({ team: ns, ours: ns })));
    await succeed(cluster.kubectl('apply --server-side --field-manager=mesh -f -', labelled({ theirs: ns })));
    await cluster.api.store(livePod(), by('ours'), by('theirs'));
    expect(await plan(labelled({ team: ns }))).toEqual(['lost /ours']);
  });

  it('takes a spec that was never applied to be replaced whole', async () => {
    const labels = { app: 'vllm', mesh: 'on' };
    await cluster.api.store(
      web({ labels }),
      livePod({ labels }),
      id({ podSelector: { matchLabels: labels } }),
    );
    expect(await plan(web())).toEqual(['lost /web']);
  });

  it("sees a change to a pod's spec that a template reads, and none in what the API server fills in", async () => {
    const spiffeIDTemplate = 'spiffe://example.org/{{ .PodSpec.Subdomain }}/{{ .PodMeta.Name }}';
    await cluster.api.store(web({ subdomain: 'a' }), livePod({ subdomain: 'a' }), id({ spiffeIDTemplate }));
    expect(await plan(web({ subdomain: 'a', hostNetwork: false }))).toEqual([]);
    expect(await plan(web({ subdomain: 'b' }))).toContain('lost /a/web-0');
  });

  it('counts no loss for a pod that has finished', async () => {
    const done = pod(ns, 'done', { containers: ['job'] });
    await cluster.api.store(done, id({}));
    const narrowed = id({ podSelector: { matchLabels: { app: 'other' } } });
    expect(await plan(narrowed)).toEqual(['lost /web']);
    must(await cluster.api.patch(done, { status: { phase: 'Succeeded' } }, '/status'));
    expect(await plan(narrowed)).toEqual([]);
  });
});

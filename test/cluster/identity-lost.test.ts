import { beforeAll, beforeEach, expect, it } from 'vitest';
import { must } from '../support/api.js';
import type { FaultProxy } from '../support/fault-proxy.js';
import { events, settled } from '../support/inspect.js';
import {
  binding,
  bound,
  clusterSpiffeId,
  container,
  installerObjects,
  objective,
  pool,
  POOL_ONLY,
  replacing,
} from '../support/objects.js';
import { eventually, succeed } from '../support/process.js';
import { describeCluster } from '../support/suite.js';
import { pod as podOf } from '../support/workloads.js';

describeCluster('a write that leaves running containers with no identity', {}, (cluster) => {
  const [fallback] = installerObjects('spire', ['spire-system'], []);
  let proxy: FaultProxy;
  let ns: string;
  const apply = (...objects) => cluster.kubectl('apply -f -', ...objects);
  const podLists = () => proxy.calls.filter(({ url }) => /\/pods\?(?!fieldSelector)/.test(url));
  const dryRun = () => cluster.kubectl('apply --dry-run=server -f -', binding(ns, 'chat'));

  async function untilChatIsWarned() {
    await cluster.api.store(objective(ns, 'chat'));
    await eventually(async () => expect((await dryRun()).stderr).toContain('IdentityLost'));
  }

  async function storePod(name, phase, labels = { app: 'vllm' }) {
    const containers = ['server', 'istio-proxy'].map((each) => ({ name: each, image: each }));
    const spec = { nodeName: 'node-1', serviceAccountName: 'vllm', containers };
    const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { namespace: ns, name, labels }, spec };
    await cluster.api.store(pod);
    must(await cluster.api.patch(pod, { status: { phase } }, '/status'));
  }

  beforeAll(async () => {
    await cluster.install();
    proxy = await cluster.proxy();
    const config = {
      kind: 'ControllerManagerConfig',
      className: 'spire',
      trustDomain: 'example.org',
      clusterName: 'test',
      ignoreNamespaces: ['hidden'],
    };
    await cluster.serve(
      1,
      [`--controller-config=${cluster.write('controller.yaml', JSON.stringify(config))}`],
      proxy,
    );
    await cluster.api.store(fallback);
  });
  beforeEach(async () => {
    proxy.heal();
    ns = await cluster.namespace();
    await storePod('vllm-0', 'Running');
    await storePod('finished', 'Succeeded');
    await storePod('other', 'Running', { app: 'other' });
    proxy.calls.length = 0;
  });

  it('names the sidecar that loses its fallback, in an event too, and its advice works', async () => {
    await untilChatIsWarned();
    expect(await events(cluster.api, ns)).toEqual([]);
    const id = `spiffe://example.org/ns/${ns}/sa/vllm`;
    expect(await apply(binding(ns, 'chat'))).toMatchObject({
      code: 0,
      stderr:
        `Warning: IdentityLost: this write to binding "${ns}/chat" leaves container "istio-proxy" of pod "${ns}/vllm-0" with no identity: ` +
        `fallback "spire-default" no longer applies. To keep "${id}", give it from a ClusterSPIFFEID that is no fallback, with the selector "k8s:container-name:istio-proxy".\n`,
    });
    await eventually(async () =>
      expect(await events(cluster.api, ns)).toEqual(['chat Warning IdentityLost']),
    );
    for (const { url } of podLists()) {
      expect(url).toMatch(new RegExp(`/namespaces/${ns}/pods.*labelSelector=app.*limit=`));
    }

    await succeed(cluster.kubectl(`delete iib chat -n ${ns}`));
    const sidecar = clusterSpiffeId(`${ns}-sidecar`, {
      className: 'spire',
      spiffeIDTemplate: id,
      namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': ns } },
      podSelector: { matchLabels: { app: 'vllm' } },
      workloadSelectorTemplates: ['k8s:container-name:istio-proxy'],
    });
    await succeed(apply(sidecar));
    await eventually(async () => expect((await dryRun()).stderr).toBe(''));
    await succeed(apply(binding(ns, 'chat')));
    expect((await cluster.kubectl('delete -f -', sidecar)).stderr).toMatch(
      /IdentityLost: deleting ClusterSPIFFEID .* "istio-proxy"/,
    );
  });

  it('covers deleting a binding, unless a successor takes over', async () => {
    await cluster.api.store(...bound(ns, 'chat'), ...bound(ns, 'mesh', container('istio-proxy')));
    await settled(cluster.api, binding(ns, 'mesh'));
    const remove = async () => (await cluster.kubectl(`delete iib chat -n ${ns} --dry-run=server`)).stderr;
    await eventually(async () =>
      expect(await remove()).toMatch(/IdentityLost: deleting binding .* "server"/),
    );
    await cluster.api.store(objective(ns, 'talk'), replacing('chat', binding(ns, 'talk')));
    await settled(cluster.api, binding(ns, 'talk'), 'WaitingForHandover');
    expect(await remove()).toBe('');
  });

  it('covers the objective that puts an earlier binding into force', async () => {
    expect((await apply(binding(ns, 'chat'))).stderr).not.toContain('IdentityLost');
    await settled(cluster.api, binding(ns, 'chat'), 'TargetObjectiveNotFound');
    expect((await apply(objective(ns, 'chat'))).stderr).toMatch(
      /IdentityLost: this write to objective .* "istio-proxy"/,
    );
    await settled(cluster.api, binding(ns, 'chat'));
    expect(
      (await cluster.kubectl(`delete clusterspiffeid -l kleym.sonda.red/binding-namespace=${ns}`)).stderr,
    ).toBe('');
  });

  it('covers the pool edit that brings a binding to other pods', async () => {
    await cluster.api.store(...bound(ns, 'chat'));
    await settled(cluster.api, binding(ns, 'chat'));
    const moved = pool(ns, 'vllm', { app: 'other' });
    expect((await apply(moved)).stderr).toMatch(
      /IdentityLost: this write to pool .* "istio-proxy" of pod "\S+\/other"/,
    );
  });

  it('lists no pod when no loss is possible', async () => {
    await cluster.api.store(
      clusterSpiffeId(`${ns}-whole`, { className: 'spire', podSelector: { matchLabels: { team: ns } } }),
      binding(ns, 'inactive'),
    );
    expect(podLists()).toEqual([]);
    expect((await apply(binding(ns, 'all', POOL_ONLY))).stderr).toBe('');
  });

  it.each([403, 'silence'] as const)('is not held up when listing pods meets %s', async (fault) => {
    await untilChatIsWarned();
    proxy.calls.length = 0;
    proxy.fault = ({ url }) => (url.includes('/pods?') ? fault : undefined);
    expect(await apply(binding(ns, 'chat'))).toMatchObject({ code: 0, stderr: '' });
    expect(podLists()).not.toEqual([]);
  });
});

describeCluster("without the controller's configuration", {}, (cluster) => {
  const all = (spec = {}) => clusterSpiffeId('all', { className: 'spire', ...spec });
  const dryRun = async (object) => (await cluster.kubectl('apply --dry-run=server -f -', object)).stderr;

  beforeAll(async () => {
    await (await cluster.install()).serve();
    const ns = await cluster.namespace();
    await cluster.api.store(all(), podOf(ns, 'web'));
  });

  it("takes an object's class to be the watched one", async () => {
    const narrowed = all({ podSelector: { matchLabels: { app: 'other' } } });
    await eventually(async () => expect(await dryRun(narrowed)).toContain('IdentityLost'));
  });

  it('warns of a change of class only if another object has the old one', async () => {
    expect(await dryRun(all({ className: 'next' }))).not.toContain('IdentityLost');
    const podSelector = { matchLabels: { app: 'other' } };
    await cluster.api.store(clusterSpiffeId('other', { className: 'spire', podSelector }));
    await eventually(async () => expect(await dryRun(all({ className: 'next' }))).toContain('IdentityLost'));
  });
});

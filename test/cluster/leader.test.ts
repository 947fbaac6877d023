import { afterEach, beforeAll, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { lease } from '../support/cluster.js';
import { condition, events, outputs, settled } from '../support/inspect.js';
import { binding, bound, container, onPool, pool, POOL_ONLY } from '../support/objects.js';
import { eventually, inParallel } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

describeCluster('the leader', {}, (cluster) => {
  const holder = async () => (await cluster.api.get(lease('svidgate-leader')))?.spec.holderIdentity;
  const leading = (replica) => eventually(() => replica.logs('started leading')[0] ?? false, 60);
  const isWrite = ({ method, url }) => method !== 'GET' && !/svidgate-leader|selfsubjectreviews/.test(url);

  /** Lets the leader renew twice: long enough for any reconciling that it was going to do. */
  async function twoRenewals(proxy) {
    const renewals = () =>
      proxy.calls.filter(({ method, url }) => method === 'PATCH' && url.includes('svidgate-leader')).length;
    const before = renewals();
    await eventually(() => renewals() >= before + 2);
  }

  beforeAll(async () => (await cluster.install()).removeWebhooks());
  afterEach(() => cluster.removeReplicas());

  it('spends at most 3 writes on a new binding, and none on a settled cluster or a restart', async () => {
    const proxy = await cluster.proxy();
    const ns = await cluster.namespace();
    await leading(await cluster.addReplica([], proxy));
    proxy.calls.length = 0;
    await cluster.api.store(...bound(ns, 'chat'));
    await settled(cluster.api, binding(ns, 'chat'));
    await twoRenewals(proxy);
    expect(proxy.calls.filter(isWrite).length).toBeLessThanOrEqual(3);

    await cluster.api.store(
      pool(ns, 'gpu', { app: 'vllm', tier: 'gpu' }),
      ...bound(ns, 'narrow', onPool('gpu')),
    );
    await cluster.api.store(
      ...bound(ns, 'a', container('x')),
      ...bound(ns, 'b', container('x')),
      binding(ns, 'lost', onPool('none')),
    );
    await eventually(async () => (await events(cluster.api, ns)).length === 4);
    await twoRenewals(proxy);
    proxy.calls.length = 0;
    await twoRenewals(proxy);
    await cluster.removeReplicas();
    await leading(await cluster.addReplica([], proxy));
    await twoRenewals(proxy);
    expect(proxy.calls.filter(isWrite)).toEqual([]);
  });

  it('releases the Lease on shutdown', async () => {
    const replica = await cluster.addReplica();
    await leading(replica);
    expect(await replica.stop('SIGTERM')).toBe(0);
    expect(await holder()).toBe('');
  });

  it('loses nothing when it is killed in the middle of work', async () => {
    const ns = await cluster.namespace();
    const names = Array.from({ length: 60 }, (_, n) => `b${n}`);
    await inParallel(60, 8, (n) =>
      cluster.api.store(...bound(ns, names[n], container(`c${Math.max(n, 9)}`))),
    );
    const proxy = await cluster.proxy();
    const first = cluster.spawn([], proxy);
    proxy.fault = (call) => {
      if (isWrite(call) && proxy.calls.filter(isWrite).length === 45) first.child.kill('SIGKILL');
      return undefined;
    };
    await first.exited;
    expect((await cluster.api.list(binding(ns, ''))).some((each) => !condition(each, 'Ready'))).toBe(true);

    const successor = await cluster.addReplica();
    await cluster.afterExpiry(async () => successor.logs('started leading').length > 0);
    for (const [n, name] of names.entries()) {
      await settled(cluster.api, binding(ns, name), n < 10 ? 'IdentityCollision' : 'Reconciled', 60);
    }
    expect(await outputs(cluster.api, ns)).toHaveLength(50);
    // An event gets a second, and a busy API server may take longer.
    const late = [first, successor]
      .flatMap((each) => each.logs('event not recorded'))
      .map(({ object }) => object);
    const inTime = (event) => !late.includes(`${ns}/${event.split(' ')[0]}`);
    expect((await events(cluster.api, ns)).filter(inTime)).toEqual(
      names
        .slice(0, 10)
        .map((name) => `${name} Warning IdentityCollision`)
        .filter(inTime),
    );
  });

  it('stops before another starts when it cannot renew, and goes on serving', async () => {
    const proxy = await cluster.proxy();
    const first = await cluster.addReplica([], proxy);
    await leading(first);
    const second = await cluster.addReplica();
    proxy.fault = ({ url }) => (url.includes('svidgate-leader') ? 500 : undefined);
    const started = await leading(second);
    expect(first.logs('stopped leading')[0].time < started.time).toBe(true);

    proxy.calls.length = 0;
    const ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'chat'));
    await settled(cluster.api, binding(ns, 'chat'));
    expect(proxy.calls.filter(isWrite)).toEqual([]);
    expect([
      await first.isReady(),
      await first.metric('svidgate_leader'),
      await second.metric('svidgate_leader'),
    ]).toEqual([true, 0, 1]);
  });

  it('backs off from one failing binding without holding up the rest', async () => {
    const proxy = await cluster.proxy();
    proxy.fault = ({ method, url }) => (method === 'PATCH' && url.includes('/cursed') ? 500 : undefined);
    const replica = await cluster.addReplica([], proxy);
    const ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'cursed'), ...bound(ns, 'fine', container('sidecar')));
    await settled(cluster.api, binding(ns, 'fine'));
    await eventually(async () => (await replica.metric('svidgate_reconcile_errors_total')) >= 3);
    proxy.heal();
    await settled(cluster.api, binding(ns, 'cursed'));
  });

  it.each([500, 429, 'silence'] as const)('writes the status while events meet %s', async (fault) => {
    const proxy = await cluster.proxy();
    proxy.fault = ({ url }) => (url.includes('/events') ? fault : undefined);
    const ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'a'), ...bound(ns, 'b'));
    const replica = await cluster.addReplica([], proxy);
    for (const name of 'ab') await settled(cluster.api, binding(ns, name), 'IdentityCollision');
    await eventually(() => replica.logs('event not recorded').length > 1);
  });

  it("never writes one binding's status on a successor of the same name", async () => {
    const proxy = await cluster.proxy();
    const isStatus = ({ url }) => url.includes('/reborn/status');
    proxy.fault = (call) => (isStatus(call) ? 500 : undefined);
    await cluster.addReplica([], proxy);
    const reborn = binding(await cluster.namespace(), 'reborn');
    await cluster.api.store(reborn);
    await eventually(() => proxy.calls.some(isStatus));
    proxy.muted = ({ url }) => url.includes('inferenceidentitybindings');
    must(await cluster.api.patch(reborn, { metadata: { finalizers: null } }));
    must(await cluster.api.delete(reborn));
    await cluster.api.store({ ...reborn, spec: { ...reborn.spec, ...POOL_ONLY } });
    proxy.fault = () => undefined;
    proxy.calls.length = 0;
    await eventually(() => proxy.calls.filter(isStatus).length > 1);
    expect((await cluster.api.get(reborn)).status).toBeUndefined();
  });

  it('revokes nothing on the word of a watch that lags', async () => {
    const proxy = await cluster.proxy();
    await cluster.addReplica([], proxy);
    const ns = await cluster.namespace();
    await cluster.api.store(pool(ns, 'copy', { app: 'vllm' }), ...bound(ns, 'a'));
    await settled(cluster.api, binding(ns, 'a'));
    const [output] = await outputs(cluster.api, ns);
    proxy.muted = ({ url }) => url.includes('inferencepools');
    must(
      await cluster.api.patch(pool(ns, 'copy'), { spec: { selector: { matchLabels: { app: 'other' } } } }),
    );
    await cluster.api.store(...bound(ns, 'b', onPool('copy')));
    await settled(cluster.api, binding(ns, 'b'));
    expect(await cluster.api.get(output)).toEqual(output);
    expect(await events(cluster.api, ns)).toEqual([]);
  });

  it('deletes nothing through an outage of the API server', async () => {
    const replica = await cluster.addReplica();
    const ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'chat'));
    await settled(cluster.api, binding(ns, 'chat'));
    const before = await outputs(cluster.api, ns);
    await cluster.stopApiServer();
    await eventually(async () => !(await replica.isReady()));
    await cluster.startApiServer();
    for (const each of bound(ns, 'later', container('sidecar'))) {
      await eventually(() => cluster.api.store(each));
    }
    await settled(cluster.api, binding(ns, 'later'), 'Reconciled', 60);
    expect(await outputs(cluster.api, ns)).toEqual(expect.arrayContaining(before));
  });
});

import { beforeAll, beforeEach, expect, it } from 'vitest';
import { parse } from 'yaml';
import { must } from '../support/api.js';
import { condition, events, gone, outputs, settled } from '../support/inspect.js';
import {
  binding,
  bound,
  clusterSpiffeId,
  container,
  labelled,
  objective,
  onPool,
  pool,
  POOL_ONLY,
} from '../support/objects.js';
import { eventually, succeed, svidgate } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

describeCluster('the reconciler, with the webhooks removed', {}, (cluster) => {
  let ns: string;
  const state = (name, reason?) => settled(cluster.api, binding(ns, name), reason);
  const hints = async () =>
    (await outputs(cluster.api, ns)).map(({ spec }): string => spec.hint.split('/')[1]).sort();

  beforeAll(async () => {
    await (await cluster.install()).removeWebhooks();
    await cluster.addReplica(['--clusterspiffeid-class-name=spire']);
  });
  beforeEach(async () => void (ns = await cluster.namespace()));

  it('writes what `render` prints, and a status that kubectl can wait for and print', async () => {
    const legacy = { objectiveRef: undefined, targetRef: { name: 'chat' } };
    const objects = [objective(ns, 'chat'), binding(ns, 'chat', legacy)];
    await cluster.api.store(...objects);
    await succeed(cluster.kubectl(`wait --for=condition=Ready iib/chat -n ${ns}`));

    const id = `spiffe://example.org/ns/${ns}/objective/chat`;
    const selectors = ['k8s:container-name:server', `k8s:ns:${ns}`, 'k8s:pod-label:app:vllm', 'k8s:sa:vllm'];
    const { status } = await state('chat');
    expect(status).toMatchObject({
      computedSpiffeIDs: [{ mode: 'PerObjective', spiffeID: id }],
      renderedSelectors: [{ spiffeID: id, selectors }],
      trustDomain: 'example.org',
      clusterSPIFFEIDClassName: 'spire',
      fingerprint: expect.stringMatching(/^[0-9a-f]{64}$/),
    });
    expect(
      status.conditions.map(
        (each) => `${each.type}=${each.status}/${each.reason}/${each.observedGeneration}`,
      ),
    ).toEqual([
      'Ready=True/Reconciled/1',
      ...['Conflict', 'InvalidRef', 'UnsafeSelector', 'RenderFailure'].map(
        (type) => `${type}=False/Resolved/1`,
      ),
    ]);
    expect(await succeed(cluster.kubectl(`get iib -n ${ns}`))).toMatch(
      /vllm +chat +True +Reconciled +spiffe:/,
    );

    const input = [pool(ns, 'vllm'), ...objects].map((each) => JSON.stringify(each)).join('\n');
    const flags = ['--trust-domain=example.org', '--clusterspiffeid-class-name=spire'];
    const rendered = parse(await succeed(svidgate(['render', '-', ...flags], { input })));
    const [output] = await outputs(cluster.api, ns);
    expect(output.spec).toEqual(rendered.spec);
    expect(output.metadata).toMatchObject(rendered.metadata);
  });

  it('revokes three colliding bindings, and restores the last as the others go', async () => {
    await cluster.api.store(binding(ns, 'pool', POOL_ONLY), ...bound(ns, 'a'));
    const untouched = await state('pool');
    await state('a');
    const poolOutput = (await outputs(cluster.api, ns)).find(({ spec }) => spec.hint.endsWith('/pool'));

    await cluster.api.store(...bound(ns, 'b'), ...bound(ns, 'c'));
    for (const name of ['a', 'b', 'c']) {
      const object = await state(name, 'IdentityCollision');
      expect(condition(object, 'Conflict')).toMatchObject({ status: 'True', reason: 'IdentityCollision' });
      expect(condition(object, 'Ready').status).toBe('False');
      expect(Object.keys(object.status)).not.toContain('computedSpiffeIDs');
      expect(Object.keys(object.status)).not.toContain('renderedSelectors');
    }
    expect(await hints()).toEqual(['pool']);

    await succeed(cluster.kubectl(`delete iib a -n ${ns}`));
    await eventually(
      async () => !condition(await state('c', 'IdentityCollision'), 'Conflict').message.includes(`${ns}/a`),
    );
    expect(await hints()).toEqual(['pool']);

    await succeed(cluster.kubectl(`delete iib b -n ${ns}`));
    expect(condition(await state('c'), 'Conflict').status).toBe('False');
    expect(await hints()).toEqual(['c', 'pool']);
    expect(await events(cluster.api, ns)).toEqual([
      'a Warning IdentityCollision',
      'b Warning IdentityCollision',
      'c Normal IdentityCollisionResolved',
      'c Warning IdentityCollision',
    ]);
    expect(await cluster.api.get(untouched)).toEqual(untouched);
    expect(await cluster.api.get(poolOutput)).toEqual(poolOutput);
  });

  it.each([
    ['is edited', () => cluster.api.patch(binding(ns, 'b'), { spec: container('sidecar') })],
    [
      'becomes PoolOnly',
      () => cluster.api.patch(binding(ns, 'b'), { spec: { mode: 'PoolOnly', containerDiscriminator: null } }),
    ],
    [
      'gets other pods through its pool',
      () => cluster.api.patch(pool(ns, 'copy'), labelled({ app: 'other' })),
    ],
  ])('restores the survivor when its peer %s', async (_how, resolve) => {
    await cluster.api.store(
      pool(ns, 'copy', { app: 'vllm' }),
      ...bound(ns, 'a'),
      ...bound(ns, 'b', onPool('copy')),
    );
    await state('a', 'IdentityCollision');
    must(await resolve());
    await Promise.all([state('a'), state('b')]);
    expect(await hints()).toEqual(['a', 'b']);
  });

  it('only warns about a stored overlap, or a foreign or borrowed ID', async () => {
    const foreign = { ...container('x'), spiffeIDTemplate: 'spiffe://example.org/ns/other/sa/admin' };
    await cluster.api.store(pool(ns, 'gpu', { app: 'vllm', tier: 'gpu' }), ...bound(ns, 'wide'));
    await state('wide');
    await cluster.api.store(...bound(ns, 'narrow', onPool('gpu')), ...bound(ns, 'foreign', foreign));
    await cluster.api.store(
      ...bound(ns, 'borrowed', {
        ...container('y'),
        spiffeIDTemplate: `spiffe://example.org/ns/${ns}/sa/admin`,
      }),
    );
    await eventually(async () =>
      expect(await events(cluster.api, ns)).toEqual([
        'borrowed Warning IdentityImpersonation',
        'foreign Warning ForeignSPIFFEID',
        'narrow Warning IdentityOverlap',
        'wide Warning IdentityOverlap',
      ]),
    );
    expect(await hints()).toEqual(['borrowed', 'foreign', 'narrow', 'wide']);
  });

  it('follows a pool that is deleted and created again', async () => {
    await cluster.api.store(...bound(ns, 'chat'));
    await state('chat');
    must(await cluster.api.delete(pool(ns, 'vllm')));
    expect(condition(await state('chat', 'TargetPoolNotFound'), 'InvalidRef').status).toBe('True');
    expect(await hints()).toEqual([]);
    await cluster.api.store(pool(ns, 'vllm', { app: 'next' }));
    await state('chat');
    expect((await outputs(cluster.api, ns))[0].spec.podSelector).toEqual({ matchLabels: { app: 'next' } });
  });

  it('serves a binding name of 253 characters, from status and events to cleanup', async () => {
    const name = `${'n'.repeat(199)}.${'m'.repeat(53)}`;
    await cluster.api.store(...bound(ns, 'peer'), binding(ns, name, { objectiveRef: { name: 'peer' } }));
    await state(name, 'IdentityCollision');
    must(await cluster.api.delete(binding(ns, 'peer')));
    await state(name);
    expect(await hints()).toEqual([name]);
    expect(await events(cluster.api, ns)).toContain(`${name} Normal IdentityCollisionResolved`);
    must(await cluster.api.delete(binding(ns, name)));
    await gone(cluster.api, binding(ns, name));
    expect(await hints()).toEqual([]);
  });

  it('gives two bindings whose output names would clash one each, which they keep', async () => {
    const shared = (value) => ({ objectiveRef: { name: 'chat' }, ...container(value) });
    await cluster.api.store(objective(ns, 'chat'), binding(ns, 'a.b', shared('one')));
    await state('a.b');
    await cluster.api.store(binding(ns, 'a-b', shared('two')));
    await state('a-b');
    const second = (await outputs(cluster.api, ns)).find(({ spec }) => spec.hint.endsWith('a-b'));
    expect(await hints()).toEqual(['a-b', 'a.b']);

    await succeed(cluster.kubectl(`delete iib a.b -n ${ns}`));
    must(await cluster.api.patch(binding(ns, 'a-b'), { spec: container('three') }));
    await state('a-b');
    expect((await outputs(cluster.api, ns)).map(({ metadata }) => metadata.uid)).toEqual([
      second.metadata.uid,
    ]);
  });

  it('repairs drift, removes an orphan, and never touches an object without its labels', async () => {
    await cluster.api.store(...bound(ns, 'chat'));
    await state('chat');
    const [output] = await outputs(cluster.api, ns);
    must(
      await cluster.api.patch(output, {
        spec: { admin: true, spiffeIDTemplate: 'spiffe://other.example/x', namespaceSelector: null },
      }),
    );
    await eventually(async () => expect((await cluster.api.get(output)).spec).toEqual(output.spec));

    const labels = { ...output.metadata.labels, 'kleym.sonda.red/binding-name': 'vanished' };
    const orphan = { ...clusterSpiffeId(''), metadata: { name: 'orphan', labels } };
    await cluster.api.store(orphan);
    await gone(cluster.api, orphan);

    const disowned = must(
      await cluster.api.patch(output, { metadata: { labels: null }, spec: { hint: 'mine' } }),
    );
    await eventually(async () => expect(await hints()).toEqual(['chat']));
    expect(await cluster.api.get(disowned)).toEqual(disowned);
  });

  it('holds a binding, and its successor, until its output is gone, and serves others meanwhile', async () => {
    await cluster.api.store(...bound(ns, 'old'));
    await state('old');
    const [output] = await outputs(cluster.api, ns);
    must(await cluster.api.patch(output, { metadata: { finalizers: ['example.org/hold'] } }));
    must(await cluster.api.delete(binding(ns, 'old')));
    await cluster.api.store(...bound(ns, 'new'), ...bound(ns, 'other', container('sidecar')));
    await Promise.all([state('new', 'WaitingForCleanup'), state('other')]);
    expect(await hints()).toEqual(['old', 'other']);
    expect(await cluster.api.get(binding(ns, 'old'))).toBeDefined();

    must(await cluster.api.patch(output, { metadata: { finalizers: null } }));
    await Promise.all([state('new'), gone(cluster.api, binding(ns, 'old'))]);
    expect(await hints()).toEqual(['new', 'other']);
  });

  it('cleans up after bindings that were deleted while it was down', async () => {
    await cluster.api.store(...bound(ns, 'held'), ...bound(ns, 'forced', container('sidecar')));
    await Promise.all([state('held'), state('forced')]);
    await cluster.removeReplicas();
    must(await cluster.api.patch(binding(ns, 'forced'), { metadata: { finalizers: null } }));
    for (const name of ['held', 'forced']) must(await cluster.api.delete(binding(ns, name)));
    await cluster.addReplica(['--clusterspiffeid-class-name=spire']);
    await gone(cluster.api, binding(ns, 'held'));
    await eventually(async () => expect(await hints()).toEqual([]));
  });
});

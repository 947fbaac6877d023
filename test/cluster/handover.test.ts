import { beforeAll, beforeEach, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { bindingNames, events, gone, outputs, settled } from '../support/inspect.js';
import { binding, bound, container, objective, replacing } from '../support/objects.js';
import { eventually, succeed, svidgate } from '../support/process.js';
import { expectOneStored } from '../support/one-stored.js';
import { describeCluster } from '../support/suite.js';

const OUTPUTS = '/apis/spire.spiffe.io/v1alpha1/clusterspiffeids';

describeCluster('a handover', {}, (cluster) => {
  let ns: string;
  const apply = (...objects) => cluster.kubectl('apply -f -', ...objects);
  const state = (name, reason?) => settled(cluster.api, binding(ns, name), reason);
  const renamed = (name) => binding(ns, name, { objectiveRef: { name: 'chat' } });
  const holders = async () =>
    (await outputs(cluster.api, ns)).map(({ spec }) => `${spec.hint} ${spec.workloadSelectorTemplates[0]}`);

  /** The IDs that at some revision during `change` had no ClusterSPIFFEID, from the API server's own history. */
  async function gapsIn(change: () => Promise<unknown>): Promise<string[]> {
    const query = `labelSelector=kleym.sonda.red/binding-namespace=${ns}`;
    const { items, metadata } = must(await cluster.api.send('GET', `${OUTPUTS}?${query}`));
    await change();
    const watch = `${OUTPUTS}?${query}&watch=1&timeoutSeconds=1&resourceVersion=${metadata.resourceVersion}`;
    const history = (await succeed(cluster.kubectl(['get', '--raw', watch]))).trim().split('\n');
    const current = new Map(items.map((each) => [each.metadata.name, each.spec.spiffeIDTemplate]));
    const ids: any[] = [...current.values()];
    return history.flatMap((line) => {
      const { type, object } = JSON.parse(line);
      current.set(object.metadata.name, type !== 'DELETED' && object.spec.spiffeIDTemplate);
      return ids.filter((id) => ![...current.values()].includes(id));
    });
  }

  beforeAll(async () => (await cluster.install()).serve(2));
  beforeEach(async () => {
    ns = await cluster.namespace();
    await cluster.api.store(objective(ns, 'chat'));
  });

  it('carries a rename in one kubectl apply --prune, with no moment without the ID', async () => {
    const prune = `apply --prune --all -n ${ns} --prune-allowlist=kleym.sonda.red/v1alpha1/InferenceIdentityBinding -f -`;
    await succeed(cluster.kubectl(prune, binding(ns, 'chat')));
    await state('chat');
    expect((await cluster.kubectl(prune, renamed('talk'))).stderr).toContain(
      'annotate "talk" with "svidgate/replaces: chat"',
    );

    const gaps = await gapsIn(async () => {
      await succeed(cluster.kubectl(prune, replacing('chat', renamed('talk'))));
      await Promise.all([state('talk'), gone(cluster.api, binding(ns, 'chat'))]);
    });
    expect(gaps).toEqual([]);
    expect(await holders()).toEqual([`${ns}/talk k8s:container-name:server`]);
    expect(await gapsIn(() => succeed(cluster.kubectl(`delete iib talk -n ${ns}`)))).toHaveLength(1);
  });

  it('is foreseen by check --cluster when its annotation was set by hand', async () => {
    await succeed(apply(binding(ns, 'chat'), ...bound(ns, 'code', container('y'))));
    await state('code');
    await succeed(cluster.kubectl(`annotate iib code -n ${ns} svidgate/replaces=chat`));
    const moved = binding(ns, 'code');
    const checked = svidgate(['check', '--cluster', '-'], { input: JSON.stringify(moved), env: cluster.env });
    expect(await succeed(checked)).toContain('warning WaitingForHandover');
    expect((await apply(moved)).stderr).toContain('Warning: WaitingForHandover');
  });

  it('carries a swap in one kubectl apply, and the swap back, which check --cluster foresees', async () => {
    await succeed(apply(binding(ns, 'chat', container('x')), ...bound(ns, 'code', container('y'))));
    await Promise.all([state('chat'), state('code')]);
    const swap = (ours, theirs) => [
      binding(ns, 'chat', container(ours)),
      binding(ns, 'code', container(theirs)),
    ];
    const input = swap('y', 'x')
      .map((each) => JSON.stringify(each))
      .join('\n');
    expect(await succeed(svidgate(['check', '--cluster', '-'], { input, env: cluster.env }))).toMatch(
      /warning IdentityCollision\n.*\n.*the end state is sound, but .*svidgate\/replaces: code/,
    );

    for (const [ours, theirs] of ['yx', 'xy']) {
      const [chat, code] = swap(ours, theirs);
      const gaps = await gapsIn(async () => {
        await succeed(apply(replacing('code', chat), replacing('chat', code)));
        await Promise.all([state('chat'), state('code')]);
      });
      expect(gaps).toEqual([]);
      expect(await holders()).toEqual([
        `${ns}/chat k8s:container-name:${ours}`,
        `${ns}/code k8s:container-name:${theirs}`,
      ]);
    }
    expect(await events(cluster.api, ns)).toEqual([]);
  });

  it('admits one of several racing successors', async () => {
    for (let round = 0; round < 10; round++) {
      const on = (name) =>
        binding(ns, `${name}${round}`, { objectiveRef: { name: 'chat' }, ...container(`c${round}`) });
      await cluster.api.store(on('old'));
      await cluster.service.disconnect();
      const answers = await Promise.all(
        ['a', 'b', 'c', 'd'].map((name) => cluster.api.create(replacing(`old${round}`, on(name)))),
      );
      expectOneStored(answers, 'IdentityCollision');
    }
    expect(await bindingNames(cluster.api, ns)).toHaveLength(20);
  });

  it('costs the incumbent nothing until it moves, even if the annotation is removed early', async () => {
    await cluster.api.store(binding(ns, 'chat'));
    const incumbent = await state('chat');
    const before = await outputs(cluster.api, ns);
    expect((await apply(objective(ns, 'next'), replacing('chat', binding(ns, 'next')))).stderr).toContain(
      'Warning: WaitingForHandover',
    );
    await state('next', 'WaitingForHandover');

    const unannotate = () => cluster.kubectl(`annotate iib next -n ${ns} svidgate/replaces-`);
    expect((await unannotate()).stderr).toContain('denied the request: IdentityCollision');
    await cluster.removeWebhooks();
    await succeed(unannotate());
    must(await cluster.api.patch(binding(ns, 'next'), { spec: { selectorSource: 'DerivedFromPool' } }));
    await state('next', 'WaitingForHandover');
    expect(await cluster.api.get(incumbent)).toEqual(incumbent);
    expect(await outputs(cluster.api, ns)).toEqual(before);

    must(await cluster.api.patch(incumbent, { spec: container('sidecar') }));
    await state('next');
    await eventually(async () =>
      expect(await holders()).toEqual([
        `${ns}/chat k8s:container-name:sidecar`,
        `${ns}/next k8s:container-name:server`,
      ]),
    );
  });
});

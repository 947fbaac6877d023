import { beforeAll, beforeEach, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { condition, events, gone, outcome, outputs, settled } from '../support/inspect.js';
import { withComponent } from '../support/manifests.js';
import {
  binding,
  bound,
  container,
  labelled,
  objective,
  onPool,
  pool,
  POOL_ONLY,
  protecting,
} from '../support/objects.js';
import { eventually, succeed, svidgate } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

describeCluster("writes that would take a healthy binding's identity", {}, (cluster) => {
  let ns: string;
  let chat: any;
  const apply = (...objects) => cluster.kubectl('apply -f -', ...objects);
  const remove = (object) => cluster.kubectl('delete -f -', object);
  const id = () => `spiffe://example.org/ns/${ns}/objective/chat`;
  const protect = async () => {
    await succeed(apply(protecting(chat)));
    await eventually(
      async () => (await cluster.kubectl('delete --dry-run=server -f -', pool(ns, 'vllm'))).code === 1,
    );
  };
  const REVOKING = [
    ["moving the objective's poolRef", () => apply(objective(ns, 'chat', 'other'))],
    ['deleting the pool', () => remove(pool(ns, 'vllm'))],
    ['deleting the objective', () => remove(objective(ns, 'chat'))],
    ["a typo in the binding's poolRef", () => apply({ ...chat, spec: { ...chat.spec, ...onPool('vlm') } })],
  ] as const;

  beforeAll(async () => (await cluster.install()).serve());
  beforeEach(async () => {
    ns = await cluster.namespace();
    chat = binding(ns, 'chat');
    await cluster.api.store(pool(ns, 'other'), objective(ns, 'chat'), chat);
    await settled(cluster.api, chat);
  });

  it.each(REVOKING)('include %s, which says so', async (_what, write) => {
    const { code, stderr } = await write();
    expect(stderr).toMatch(
      new RegExp(`Warning: IdentityRevoked: .* takes "${id()}" from binding "${ns}/chat"`),
    );
    expect(code).toBe(0);
    await eventually(async () => expect(await outputs(cluster.api, ns)).toEqual([]));
  });

  it('are refused under svidgate/protect, as are a delete and a new ID, until the annotation goes', async () => {
    const before = await outputs(cluster.api, ns);
    await protect();
    const renamed = protecting(binding(ns, 'chat', { spiffeIDTemplate: `${id()}-v2` }));
    for (const write of [...REVOKING.map(([, each]) => each), () => remove(chat), () => apply(renamed)]) {
      expect(await write()).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/Forbidden.*IdentityRevoked/s),
      });
    }
    expect(await outputs(cluster.api, ns)).toEqual(before);

    await succeed(cluster.kubectl(`annotate iib chat -n ${ns} svidgate/protect-`));
    expect(await remove(chat)).toMatchObject({ code: 0, stderr: '' });
  });

  it('are never held up in a namespace that is being deleted', async () => {
    await protect();
    await succeed(cluster.kubectl(`delete namespace ${ns} --wait=false`));
    // The namespace controller deletes whole collections.
    for (const path of [
      'inference.networking.k8s.io/v1/%/inferencepools',
      'kleym.sonda.red/v1alpha1/%/inferenceidentitybindings',
    ]) {
      must(await cluster.api.send('DELETE', `/apis/${path.replace('%', `namespaces/${ns}`)}`));
    }
    await gone(cluster.api, chat);
  });

  it('get the same verdict from check --cluster', async () => {
    async function check() {
      const input = JSON.stringify(objective(ns, 'chat', 'other'));
      const { code, stdout } = await svidgate(['check', '--cluster', '-', '-o', 'json'], {
        input,
        env: cluster.env,
      });
      return [code, ...JSON.parse(stdout).findings.map((each) => `${each.severity} ${each.code}`)];
    }
    expect(await check()).toEqual([0, 'warning IdentityRevoked']);
    await protect();
    expect(await check()).toEqual([1, 'error IdentityRevoked']);
  });

  it("include borrowing another account's ID, which is refused, and another binding's, which says so", async () => {
    const borrower = {
      ...container('x'),
      serviceAccountName: 'model',
      spiffeIDTemplate: `spiffe://example.org/ns/${ns}/sa/payments`,
    };
    expect((await apply(...bound(ns, 'model', borrower))).stderr).toContain(
      'denied the request: IdentityImpersonation',
    );
    expect(await apply(binding(ns, 'all', { ...POOL_ONLY, spiffeIDTemplate: id() }))).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Warning: DuplicateSPIFFEID'),
    });
  });

  it('do not include restoring an output from a backup, before its binding or after', async () => {
    const [{ apiVersion, kind, metadata, spec }] = await outputs(cluster.api, ns);
    const backup = { apiVersion, kind, metadata: { name: metadata.name, labels: metadata.labels }, spec };
    const restore = (object) =>
      cluster.kubectl('create -f -', { ...object, metadata: { ...backup.metadata, name: `${ns}-restored` } });
    expect((await restore({ ...backup, spec: { ...spec, admin: true } })).stderr).toContain(
      'ManagedResource',
    );
    expect(await restore(backup)).toMatchObject({ code: 0, stderr: '' });
    await succeed(remove(chat));
    expect(await cluster.kubectl('create -f -', backup)).toMatchObject({ code: 0, stderr: '' });
    await cluster.api.store(chat);
    await settled(cluster.api, chat);
    await eventually(async () => expect(await outputs(cluster.api, ns)).toMatchObject([{ spec }]));
  });

  it('cost the incumbent nothing under keep-incumbent, when a pool is edited while svidgate is down', async () => {
    const code = binding(ns, 'code', onPool('other'));
    await cluster.api.store(objective(ns, 'code', 'other'), code);
    await settled(cluster.api, code);
    await protect();
    const [output] = await outputs(cluster.api, ns);
    await cluster.removeReplicas();
    await succeed(apply(pool(ns, 'other', { app: 'vllm' })));
    await succeed(cluster.kubectl('delete --dry-run=server -f -', chat));

    await cluster.serve(1, ['--on-collision=keep-incumbent']);
    expect(condition(await settled(cluster.api, code, 'IdentityCollision'), 'Conflict').status).toBe('True');
    await eventually(async () =>
      expect((await settled(cluster.api, chat)).status.warnings).toEqual(['IdentityCollision']),
    );
    expect(await outputs(cluster.api, ns)).toEqual([output]);
    expect(await events(cluster.api, ns)).toEqual([
      'chat Warning IdentityCollision',
      'code Warning IdentityCollision',
    ]);

    must(await cluster.api.delete(output));
    await settled(cluster.api, chat, 'IdentityCollision');
    expect(await outputs(cluster.api, ns)).toEqual([]);
  });

  it('are refused with fail-closed while svidgate is down or cannot judge, unlike other edits', async () => {
    await cluster.removeReplicas();
    await cluster.install(withComponent('components/fail-closed'));
    await eventually(async () => !(await cluster.api.create(pool(ns, 'probe'), '?dryRun=All')).ok);
    for (const object of [
      pool(ns, 'other', { app: 'vllm' }),
      objective(ns, 'chat', 'other'),
      objective(ns, 'new'),
    ]) {
      expect((await apply(object)).stderr).toContain('failed calling webhook');
    }
    must(await cluster.api.patch(pool(ns, 'vllm'), { spec: { targetPorts: [{ number: 8001 }] } }));
    must(await cluster.api.patch(objective(ns, 'chat'), { spec: { priority: 5 } }));

    const proxy = await cluster.proxy();
    await cluster.serve(1, ['--fail-closed'], proxy);
    proxy.fault = () => 500;
    expect(outcome(await cluster.api.patch(pool(ns, 'other'), labelled({ app: 'new' })))).toBe('Unavailable');
    must(await cluster.api.delete(pool(ns, 'other')));
  });
});

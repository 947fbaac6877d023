import { hash } from 'node:crypto';
import { beforeAll, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { crd } from '../support/crds.js';
import { condition, gone, outcome, outputs, settled } from '../support/inspect.js';
import { withComponent } from '../support/manifests.js';
import { binding, clusterSpiffeId, namespace, pool, replacing, variant } from '../support/objects.js';
import { eventually, succeed, svidgate } from '../support/process.js';
import { expectOneStored } from '../support/one-stored.js';
import { describeCluster } from '../support/suite.js';

const text = { type: 'string' };
const object = (properties) => ({ type: 'object', properties });
const KLEYMS_CRD = crd(
  { group: 'kleym.sonda.red', version: 'v1alpha1', kind: 'InferenceIdentityBinding', scope: 'Namespaced' },
  object({
    poolRef: object({ name: text, group: text }),
    serviceAccountName: text,
    identityBoundary: object({ variant: text }),
  }),
);
const PLAIN = { ...variant(''), identityBoundary: undefined };
const IDS = {
  v10: 'spiffe://example.org/ns/llm/pool/vllm',
  v11: 'spiffe://example.org/ns/llm/sa/vllm/inference/pool/vllm',
  v12: 'spiffe://example.org/ns/llm/sa/vllm/inference/pool/vllm/variant/stable',
};

describeCluster('the bindings of kleym v0.10 to v0.12', {}, (cluster) => {
  const state = (name, reason?) => settled(cluster.api, binding('llm', name), reason);
  const uidsAndIds = (all) => all.map(({ metadata, spec }) => [metadata.uid, spec.spiffeIDTemplate]);
  let written: any[];

  /** Stores what kleym leaves of a binding that it has reconciled. */
  async function storeAsKleym(name: string, spec: any) {
    const id = IDS[name];
    const label = spec.identityBoundary ? ['k8s:pod-label:identity.kleym.sonda.red/variant:stable'] : [];
    const output = clusterSpiffeId(`kleym-llm-${name}-pool-${hash('sha1', id).slice(0, 8)}`, {
      spiffeIDTemplate: id,
      hint: `llm/${name}`,
      podSelector: { matchLabels: { app: 'vllm' } },
      workloadSelectorTemplates: ['k8s:ns:llm', 'k8s:pod-label:app:vllm', ...label, 'k8s:sa:vllm'],
    });
    Object.assign(output.metadata, {
      annotations: { 'kleym.sonda.red/ownership-claim-id': name },
      labels: {
        'kleym.sonda.red/managed-by': 'kleym',
        'kleym.sonda.red/binding-name': name,
        'kleym.sonda.red/binding-namespace': 'llm',
      },
    });
    await cluster.api.store(binding('llm', name, spec), output);
    const ready = { type: 'Ready', status: 'True', reason: 'Reconciled', message: '', observedGeneration: 1 };
    const status = {
      conditions: [ready],
      ownedClusterSPIFFEID: { name: output.metadata.name },
      conflicts: [],
    };
    return must(await cluster.api.patch(binding('llm', name), { status }, '/status'));
  }

  beforeAll(async () => {
    await cluster.installCrds(KLEYMS_CRD);
    await cluster.api.store(namespace('llm'), pool('llm', 'vllm'), pool('llm', 'other'));
    for (const name of ['v10', 'v11']) await storeAsKleym(name, PLAIN);
  });

  it('are guarded beside kleym, which keeps its CRD, its status and its outputs', async () => {
    const definition = await cluster.api.get(KLEYMS_CRD);
    await cluster.install(withComponent('components/beside-kleym'));
    await Promise.all([0, 1].map(() => cluster.addReplica(['--no-reconcile'])));
    const copy = binding('llm', 'copy', variant('stable', 'other'));
    await eventually(
      async () =>
        (await cluster.api.create(binding('llm', 'probe', variant('a', 'none')), '?dryRun=All')).warnings !==
        '',
    );
    const stored = await storeAsKleym('v12', variant('stable'));
    written = await outputs(cluster.api);

    expect((await cluster.kubectl('apply -f -', copy)).stderr).toContain(
      'VariantReuse: binding "llm/copy" uses the same variant as "llm/v12" (service account vllm, variant "stable")',
    );
    await eventually(async () =>
      expect(outcome(await cluster.api.create(replacing('v12', copy), '?dryRun=All'))).toBe('VariantReuse'),
    );
    const ns = await cluster.namespace();
    for (let round = 0; round < 10; round++) {
      await cluster.service.disconnect();
      const answers = await Promise.all(
        ['a', 'b', 'c'].map((name) =>
          cluster.api.create(binding(ns, name + round, variant(`v${round}`, name))),
        ),
      );
      expectOneStored(answers, 'VariantReuse');
    }
    expect(await cluster.api.get(stored)).toEqual(stored);
    expect((await cluster.api.get(KLEYMS_CRD)).spec).toEqual(definition.spec);
    expect(await outputs(cluster.api)).toEqual(written);
  });

  it('cannot change a protected ID beside kleym, as check says too', async () => {
    const protect = (value) =>
      cluster.api.patch(binding('llm', 'v12'), { metadata: { annotations: { 'svidgate/protect': value } } });
    must(await protect('true'));
    const edit = binding('llm', 'v12', variant('canary'));
    expect(outcome(await cluster.api.patch(edit, { spec: edit.spec }))).toBe('IdentityRevoked');
    const args = ['check', '--cluster', '--trust-domain=example.org', '-'];
    expect(await svidgate(args, { input: JSON.stringify(edit), env: cluster.env })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('IdentityRevoked'),
    });
    must(await protect(null));
  });

  it('keep their IDs in a takeover, and through the edits that their status asks for', async () => {
    await cluster.removeReplicas();
    await (await cluster.install()).serve(1, ['--on-collision=keep-incumbent']);
    // kleym's status said Reconciled too.
    await eventually(async () =>
      expect((await state('v12')).status).toMatchObject({
        computedSpiffeIDs: [{ spiffeID: IDS.v12 }],
        ownedClusterSPIFFEID: {},
      }),
    );
    const advice = async (name) => condition(await state(name, 'TakeoverMismatch'), 'Ready').message;
    for (const name of ['v10', 'v11']) {
      expect(await advice(name)).toContain(
        `set spec.mode to PoolOnly and spec.spiffeIDTemplate to "${IDS[name]}"`,
      );
      await eventually(() =>
        succeed(cluster.kubectl(`patch iib ${name} -n llm --type=merge -p {"spec":{"mode":"PoolOnly"}}`)),
      );
    }
    await state('v10');
    const [, spiffeIDTemplate] = /set spec.spiffeIDTemplate to "(.*?)"/.exec(await advice('v11'))!;
    must(await cluster.api.patch(binding('llm', 'v11'), { spec: { spiffeIDTemplate } }));
    await state('v11');
    expect(uidsAndIds(await outputs(cluster.api, 'llm'))).toEqual(uidsAndIds(written));
  });

  it('hand a variant over to another pool, and follow the policy when they are stored in conflict', async () => {
    await cluster.api.store(replacing('v12', binding('llm', 'next', variant('stable', 'other'))));
    await state('next', 'WaitingForHandover');
    must(await cluster.api.delete(binding('llm', 'v12')));
    await Promise.all([state('next'), gone(cluster.api, binding('llm', 'v12'))]);
    const before = await outputs(cluster.api, 'llm');

    await cluster.removeWebhooks();
    await cluster.api.store(binding('llm', 'intruder', variant('stable')));
    expect(condition(await state('intruder', 'VariantReuse'), 'Conflict').status).toBe('True');
    await eventually(async () => expect((await state('next')).status.warnings).toEqual(['VariantReuse']));
    expect(await outputs(cluster.api, 'llm')).toEqual(before);

    await cluster.removeReplicas();
    await cluster.addReplica();
    await state('next', 'VariantReuse');
    expect(await outputs(cluster.api, 'llm')).toHaveLength(2);
  });
});

import { beforeAll, expect, it } from 'vitest';
import { BINDING_CRD } from '../../src/api/crd.js';
import { must } from '../support/api.js';
import { OPEN, thirdPartyCrd } from '../support/crds.js';
import { condition, outcome, outputs, settled } from '../support/inspect.js';
import { binding, clusterSpiffeId, federation, objective, onPool, pool } from '../support/objects.js';
import { eventually, succeed, svidgate } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

describeCluster('CRDs that come and go', { crds: [] }, (cluster) => {
  beforeAll(async () => (await cluster.install()).serve());

  it('follows each CRD as it is installed, removed and installed again', async () => {
    const { api } = cluster;
    const ns = await cluster.namespace(false);
    const chat = binding(ns, 'chat');
    const { warnings } = await api.create(chat);
    for (const kind of ['InferencePool', 'InferenceObjective', 'ClusterSPIFFEID']) {
      expect(warnings).toContain(`${kind}CRDMissing`);
    }
    await settled(api, chat, 'InferenceObjectiveCRDMissing');

    await cluster.installCrds(thirdPartyCrd('objectives'), thirdPartyCrd('pools'));
    await api.store(objective(ns, 'chat'), pool(ns, 'vllm'), pool(ns, 'copy', { app: 'vllm' }));
    expect(outcome(await api.create(binding(ns, 'copy', { poolRef: { name: 'copy' } })))).toBe(
      'IdentityCollision',
    );
    await settled(api, chat, 'ClusterSPIFFEIDCRDMissing');

    await cluster.installCrds(thirdPartyCrd('clusterSpiffeIds'));
    await settled(api, chat);

    await succeed(cluster.kubectl('delete -f -', thirdPartyCrd('pools')));
    await settled(api, chat, 'InferencePoolCRDMissing');
    expect(await outputs(api, ns)).toEqual([]);

    await cluster.installCrds(thirdPartyCrd('pools'));
    await api.store(pool(ns, 'vllm'));
    await settled(api, chat);
    expect(await outputs(api, ns)).toHaveLength(1);
  });

  it('follows a CRD to a version that it can read, and otherwise keeps the outputs and says why', async () => {
    const { api } = cluster;
    const ns = await cluster.namespace();
    const chat = binding(ns, 'chat', { poolRef: undefined });
    const { spec: _, ...empty } = objective(ns, 'empty');
    await api.store(objective(ns, 'chat'), empty, chat);
    await settled(api, chat);
    const before = await outputs(api);

    const crd = thirdPartyCrd('objectives');
    const [known] = crd.spec.versions;
    const unknown = {
      openAPIV3Schema: {
        type: 'object',
        properties: { spec: { type: 'object', properties: { pool: OPEN } } },
      },
    };
    const serve = async (definition, ...more) => {
      const versions = [
        { ...definition.spec.versions[0], served: false },
        ...more.map((each) => ({ ...known, storage: false, ...each })),
      ];
      must(await api.patch(definition, { spec: { versions } }));
    };

    await serve(crd, { name: 'v2', schema: unknown });
    const { status } = await settled(api, chat, 'UnreadableAPIVersion');
    expect(condition({ status }, 'Ready').message).toContain('inferenceobjectives.llm-d.ai');
    expect(status.computedSpiffeIDs).toHaveLength(1);
    expect(outcome(await api.create(binding(ns, 'blind', { poolRef: undefined })))).toBe('Unavailable');

    await serve(crd, { name: 'v2', schema: unknown }, { name: 'v1' });
    await settled(api, chat);
    expect(await succeed(svidgate(['check', '--cluster', '--strict'], { env: cluster.env }))).toContain(
      '0 warnings',
    );
    const moved = { ...objective(ns, 'chat'), apiVersion: 'llm-d.ai/v1' };
    expect((await api.patch(moved, { spec: onPool('none') }, '?dryRun=All')).warnings).toContain(
      'IdentityRevoked',
    );

    // With no version at all, discovery cannot tell it from a CRD that is gone. Nor can a new replica remember.
    await serve(crd);
    await cluster.removeReplicas();
    const replica = await cluster.addReplica();
    await settled(api, chat, 'UnreadableAPIVersion');

    await serve(BINDING_CRD);
    await eventually(() => replica.logs('no version is served that svidgate can read').length === 2);
    for (const definition of [crd, BINDING_CRD]) {
      must(await api.patch(definition, { spec: { versions: definition.spec.versions } }));
    }
    await settled(api, chat);
    expect(await outputs(api)).toEqual(before);
  });

  it('judges ClusterSPIFFEIDs with no binding, pool or objective CRD', async () => {
    const { api } = cluster;
    await succeed(cluster.kubectl('delete crd inferenceidentitybindings.kleym.sonda.red'));
    await succeed(cluster.kubectl('delete -f -', thirdPartyCrd('pools'), thirdPartyCrd('objectives')));
    await cluster.removeReplicas();
    await cluster.addReplica();

    await eventually(async () => {
      const typo = clusterSpiffeId('typo', {
        spiffeIDTemplate: 'spiffe://example.org/{{ .PodSpec.Namespace }}',
      });
      expect(outcome(await api.create(typo, '?dryRun=All'))).toBe('InvalidTemplate');
    });
    const federated = clusterSpiffeId('federated', { federatesWith: ['partner.example'] });
    expect((await api.create(federated)).warnings).toBe('');

    await cluster.installCrds(thirdPartyCrd('federations'));
    const audit = async () => succeed(svidgate(['check', '--cluster'], { env: cluster.env }));
    expect(await audit()).toContain('UnknownFederation');
    must(await api.create(federation('partner.example')));
    expect(await audit()).toContain('0 errors, 0 warnings');
  });
});

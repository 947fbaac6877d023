import { beforeAll, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { thirdPartyCrd } from '../support/crds.js';
import { outcome, outputs, settled } from '../support/inspect.js';
import { binding, clusterSpiffeId, federation, objective, pool } from '../support/objects.js';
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

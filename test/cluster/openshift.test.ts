import { afterEach, beforeAll, expect, it } from 'vitest';
import { outputs, settled } from '../support/inspect.js';
import { binding, bound, clusterSpiffeId, federation, installerObjects } from '../support/objects.js';
import { eventually } from '../support/process.js';
import { Replica } from '../support/replica.js';
import { describeCluster } from '../support/suite.js';

const CLASS = 'zero-trust-workload-identity-manager-spire';

describeCluster("OpenShift's operator", {}, (cluster) => {
  const start = (...flags) =>
    new Replica([
      `--kubeconfig=${cluster.kubeconfigFor(cluster.accountToken)}`,
      '--shutdown-delay=0',
      ...flags,
    ]);

  beforeAll(() => cluster.install());
  afterEach(() => cluster.removeReplicas());

  it('is the only way to start without a trust domain', async () => {
    const replica = start();
    expect(await replica.exited).toBe(2);
    expect(replica.stderr).toBe('svidgate: serve needs --trust-domain (or SVIDGATE_TRUST_DOMAIN)\n');
  });

  it('gives the trust domain and the class, and its own objects pass without a finding', async () => {
    const spec = { trustDomain: 'apps.example', clusterName: 'test' };
    await cluster.api.store({
      apiVersion: 'operator.openshift.io/v1alpha1',
      kind: 'ZeroTrustWorkloadIdentityManager',
      metadata: { name: 'cluster' },
      spec,
    } as any);
    await cluster.api.store(federation('partner.example'));
    const replica = await cluster.enlist(start());
    await cluster.admitting();

    const ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'chat'));
    await settled(cluster.api, binding(ns, 'chat'));
    expect((await outputs(cluster.api, ns))[0].spec).toMatchObject({
      className: CLASS,
      spiffeIDTemplate: `spiffe://apps.example/ns/${ns}/objective/chat`,
    });

    const federated = clusterSpiffeId('federated', {
      className: CLASS,
      spiffeIDTemplate: 'spiffe://apps.example/client',
      podSelector: { matchLabels: { app: 'client' } },
      federatesWith: ['partner.example'],
    });
    for (const object of [
      ...installerObjects(CLASS, ['zero-trust-workload-identity-manager'], ['oidc-discovery-provider']),
      federated,
    ]) {
      expect(await cluster.api.create(object)).toMatchObject({ ok: true, warnings: '' });
      await eventually(() =>
        replica.logs('admission').some(({ object: judged }) => judged.name === object.metadata.name),
      );
    }
  });

  it('yields to a flag, with a warning', async () => {
    const replica = await cluster.enlist(start('--trust-domain=other.example', '--no-reconcile'));
    expect(replica.logs('connected')).toMatchObject([{ trustDomain: 'other.example', className: CLASS }]);
    expect(replica.stdout).toMatch(
      /"level":"warn".*--trust-domain is .*other\.example.*operator uses .*apps\.example/,
    );
  });
});

import { beforeAll, describe, expect, it } from 'vitest';
import { Api, must } from '../support/api.js';
import { lease, SYSTEM, WEBHOOKS } from '../support/cluster.js';
import { call } from '../support/http.js';
import { outcome, outputs, settled } from '../support/inspect.js';
import { binding, bound, clusterSpiffeId, container, onPool, pool, review } from '../support/objects.js';
import { eventually } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

describeCluster('a cluster that is shared', {}, (cluster) => {
  let ns: string;
  let count = 0;

  async function storePod(namespace, podIP, { phase = 'Running', hostNetwork = false } = {}) {
    const spec = { hostNetwork, containers: [{ name: 'main', image: 'main' }] };
    const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { namespace, name: `caller-${count++}` }, spec };
    await cluster.api.store(pod);
    must(await cluster.api.patch(pod, { status: { phase, podIP, podIPs: [{ ip: podIP }] } }, '/status'));
    return pod;
  }

  /** Every address of 127/8 is this machine's own. */
  const ask = (localAddress, body) =>
    call(
      `${cluster.replicas[0].url}/validate`,
      { localAddress, rejectUnauthorized: false, agent: false },
      body,
    );
  const large = (namespace) => {
    const object = binding(namespace, 'large', {
      workloadSelectorTemplates: [`k8s:pod-name:${'x'.repeat(count++ % 2 ? 15_000 : 2000)}`],
    });
    return review({ ...object, metadata: { ...object.metadata, uid: `invented-${count}` } });
  };
  const flood = (address) =>
    Promise.all(Array.from({ length: 30 }, (_, n) => ask(address, large(`invented-${n}`))));

  beforeAll(async () => {
    await (await cluster.install()).serve();
    ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'secret-model'));
    await settled(cluster.api, binding(ns, 'secret-model'));
  });

  describe('a pod that calls the webhook directly', () => {
    it('reserves nothing, learns no name, and is marked in the audit log', async () => {
      const pod = await storePod(ns, '127.0.0.2');
      // Alone, so that the flood's handshakes do not use up the time for looking the caller up.
      await ask('127.0.0.2', large('invented'));
      expect((await flood('127.0.0.2')).map(({ body }) => body.response.allowed)).not.toContain(false);
      expect(JSON.stringify(await cluster.api.get(lease('svidgate-ledger')))).not.toContain('invented');

      const { body } = await ask('127.0.0.2', review(binding(ns, 'probe'), { uid: 'forged' }));
      expect(body.response.status.message).toMatch(/^IdentityCollision: /);
      expect(JSON.stringify(body)).not.toMatch(/secret-model|vllm|fingerprint/);
      expect(
        await eventually(
          () => cluster.replicas[0].logs('admission').find(({ uid }) => uid === 'forged') ?? false,
        ),
      ).toMatchObject({
        dryRun: true,
        untrustedCaller: { address: '127.0.0.2', pod: `${ns}/${pod.metadata.name}` },
      });
      expect(await cluster.replicas[0].metric('svidgate_untrusted_reviews_total')).toBe(32);
      const huge = {
        headers: { 'content-length': 2 * 1024 * 1024 },
        localAddress: '127.0.0.2',
        rejectUnauthorized: false,
        agent: false,
      };
      expect((await call(`${cluster.replicas[0].url}/validate`, huge, '')).status).toBe(413);
    });

    it.each([
      [true, 'runs an init container', 'default', '127.0.0.3', { phase: 'Pending' }],
      [false, 'has finished', 'default', '127.0.0.4', { phase: 'Succeeded' }],
      [false, 'is on the host network', 'default', '127.0.0.5', { hostNetwork: true }],
      [false, 'is in kube-system', 'kube-system', '127.0.0.6', {}],
    ])('is taken for a tenant: %s, when it %s', async (isTenant, _how, namespace, address, options) => {
      await storePod(namespace, address, options);
      const { body } = await ask(address, review(binding(ns, 'probe')));
      expect(!JSON.stringify(body).includes('secret-model')).toBe(isTenant);
    });

    it('leaves the API server room in the ledger, even when it is not recognised', async () => {
      const answers = await flood('127.0.0.7');
      expect(answers.map(({ body }) => body.response.allowed)).toContain(false);
      const { object } = large(await cluster.namespace()).request;
      await cluster.api.store(
        { ...object, metadata: { ...object.metadata, uid: undefined } },
        binding(ns, 'small', container('small')),
      );
    });
  });

  it('refuses oversized objects, and goes on when they are stored all the same', async () => {
    const matchExpressions = Array.from({ length: 20_000 }, (_, n) => ({
      key: 'k',
      operator: 'NotIn',
      values: [`v${n}`],
    }));
    const huge = clusterSpiffeId('huge', { podSelector: { matchExpressions } });
    expect((await cluster.api.create(huge)).message).toContain(
      'InvalidSpec: ClusterSPIFFEID "huge": spec has more than 1024 values',
    );
    await cluster.removeReplicas();
    await cluster.api.store(huge);
    await cluster.serve();
    expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision');
    must(await cluster.api.delete(huge));
  });

  it('has only warnings when its API server is mistaken for a pod, until that namespace is trusted', async () => {
    const pod = await storePod('default', '127.0.0.1');
    await cluster.removeReplicas();
    await cluster.serve();
    await cluster.api.store(pool(ns, 'other'));
    expect(await cluster.api.create(binding(ns, 'mistaken', onPool('other')))).toMatchObject({
      ok: true,
      warnings: expect.stringContaining('--trusted-namespaces'),
    });
    expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision');

    await cluster.removeReplicas();
    await cluster.serve(1, ['--trusted-namespaces=kube-system,default']);
    expect((await cluster.api.create(binding(ns, 'copy'))).message).toContain('secret-model');
    must(await cluster.api.delete(pod));
  });

  it("confines svidgate's own account to what the reconciler and the certificates need", async () => {
    const account = new Api(cluster.url, cluster.ca, await cluster.token(SYSTEM, 'svidgate'));
    const expectRefused = async (pending) =>
      expect((await pending).message).toMatch(/ValidatingAdmissionPolicy .* svidgate may/);
    for (const configuration of WEBHOOKS) {
      const {
        webhooks: [hook, ...others],
      } = await cluster.api.get(configuration);
      const rewrite = (change) =>
        account.patch(configuration, { webhooks: [{ ...hook, ...change }, ...others] }, '?dryRun=All');
      must(await rewrite({ clientConfig: { ...hook.clientConfig, caBundle: btoa('other') } }));
      await expectRefused(
        rewrite({
          rules: [{ apiGroups: [''], apiVersions: ['v1'], resources: ['secrets'], operations: ['CREATE'] }],
        }),
      );
      await expectRefused(rewrite({ matchConditions: undefined }));
      await expectRefused(rewrite({ name: 'other.example.org' }));
      await expectRefused(rewrite({ clientConfig: { url: 'https://example.org' } }));
      expect((await account.patch(configuration, { webhooks: null })).message).toContain(
        'ValidatingAdmissionPolicy',
      );
      await expectRefused(account.patch(configuration, { metadata: { annotations: { a: 'b' } } }));
    }

    const [output] = await outputs(cluster.api, ns);
    const handMade = clusterSpiffeId('hand-made', { podSelector: { matchLabels: { a: 'b' } } });
    await expectRefused(account.create(handMade));
    await cluster.api.store(handMade);
    await expectRefused(account.delete(handMade));
    await expectRefused(account.patch(handMade, { metadata: { labels: output.metadata.labels } }));
    for (const field of ['admin', 'downstream']) {
      await expectRefused(account.patch(output, { spec: { [field]: true } }));
    }
    await expectRefused(account.patch(binding(ns, 'secret-model'), { spec: container('other') }));
  });
});

import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse, stringify } from 'yaml';
import { Api, must } from '../support/api.js';
import { SYSTEM, WEBHOOKS, type Cluster } from '../support/cluster.js';
import { crd } from '../support/crds.js';
import { blocks, doc } from '../support/docs.js';
import { CHART, helm, helmEnv, rendered, REQUIRED, variablesOf } from '../support/helm.js';
import { outcome, outputs, settled } from '../support/inspect.js';
import { MANIFESTS } from '../support/manifests.js';
import { binding, bound, namespace } from '../support/objects.js';
import { eventually, MAIN, run, succeed, tempFolder } from '../support/process.js';
import { releasedTree } from '../support/released.js';
import { Replica } from '../support/replica.js';
import { folderOf } from '../support/repository.js';
import { describeCluster } from '../support/suite.js';
import { underWrites } from '../support/traffic.js';

const CRD = parse(doc('manifests/base/crd.yaml'));

const ours = (apiVersion: string, kind: string, namespace: string) => ({
  apiVersion,
  kind,
  metadata: { namespace, name: 'svidgate' },
});

/** Points the Service at loopback, under a field manager of its own so that Helm leaves it so. */
async function useLoopback({ api }: Cluster, ns: string) {
  const spec = { type: 'ExternalName', externalName: 'localhost' };
  const path = `/api/v1/namespaces/${ns}/services/svidgate?fieldManager=test&force=true`;
  must(await api.send('PATCH', path, { ...ours('v1', 'Service', ns), spec }, 'application/apply-patch+yaml'));
}

/** Does the work of the Deployment's controller and the kubelet: a new replica is ready before an old one stops. */
async function rollOut(cluster: Cluster, ns: string) {
  const env = variablesOf(await cluster.api.get(ours('apps/v1', 'Deployment', ns)));
  const kubeconfig = cluster.kubeconfigFor(await cluster.token(ns, 'svidgate'));
  const [first, second] = cluster.replicas;
  for (const old of [first, second]) {
    await cluster.enlist(new Replica([`--kubeconfig=${kubeconfig}`], { env }));
    if (old) await cluster.removeReplica(old);
  }
}

/** Runs the manual's commands. */
async function adopt(cluster: Cluster, values: object) {
  const cwd = folderOf({ 'values.yaml': values });
  cpSync(CHART, join(cwd, 'manifests/chart'), { recursive: true });
  const [script] = blocks('docs/install.md', 'Adopt a kustomize install', 'sh');
  await succeed(run('bash', ['-eo', 'pipefail', '-c', script], { cwd, env: await helmEnv(cluster) }));
}

async function webhooksOf({ api }: Cluster) {
  return (await Promise.all(WEBHOOKS.map((each) => api.get(each)))).flatMap(({ webhooks }) => webhooks);
}

async function caBundles(cluster: Cluster) {
  return [...new Set((await webhooksOf(cluster)).map(({ clientConfig }) => clientConfig.caBundle))];
}

async function withNoWriteFailing(cluster: Cluster, change: () => Promise<unknown>) {
  const before = await caBundles(cluster);
  expect(before).toEqual([expect.any(String)]);
  const { writes, failures } = await underWrites(cluster.api, await cluster.namespace(), change);
  expect(failures.join()).toBe('');
  expect(writes).toBeGreaterThan(10);
  expect(await caBundles(cluster)).toEqual(before);
}

describeCluster('a release in a namespace of its own choice', {}, (cluster) => {
  const NS = 'identity';
  const inRelease = (args: string[], values?: object) => succeed(helm(cluster, [...args, '-n', NS], values));
  const columns = async () => (await cluster.api.get(CRD)).spec.versions[0].additionalPrinterColumns;
  let values: object;
  let ns: string;

  async function install() {
    const notes = await inRelease(['install', 'svidgate', CHART, '--create-namespace'], values);
    expect(notes).toContain(`kubectl rollout status -n ${NS} deployment/svidgate`);
    await useLoopback(cluster, NS);
    await rollOut(cluster, NS);
    await cluster.admitting();
  }

  it('gives a binding its identity, and refuses a collision', async () => {
    values = {
      ...REQUIRED,
      trustDomain: 'example.com',
      shutdownDelay: '3s',
      service: { port: await cluster.service.listen() },
    };
    await install();
    ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'chat'));
    await settled(cluster.api, binding(ns, 'chat'));
    expect((await outputs(cluster.api, ns))[0].spec.spiffeIDTemplate).toMatch('spiffe://example.com/');
    expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision');
  });

  it("holds that namespace's account to the admission policies", async () => {
    const account = new Api(cluster.url, cluster.ca, await cluster.token(NS, 'svidgate'));
    const { message } = await account.patch(WEBHOOKS[0], { metadata: { labels: { a: 'b' } } }, '?dryRun=All');
    expect(message).toContain('svidgate may not change labels');
  });

  it('upgrades under writes, with its CRD', async () => {
    const [next, crd] = [tempFolder(), structuredClone(CRD)];
    cpSync(CHART, next, { recursive: true });
    crd.spec.versions[0].additionalPrinterColumns.push({ name: 'New', type: 'string', jsonPath: '.kind' });
    writeFileSync(join(next, 'files/crd.yaml'), stringify(crd));
    await withNoWriteFailing(cluster, async () => {
      await inRelease(['upgrade', 'svidgate', next], { ...values, failClosed: true });
      await rollOut(cluster, NS);
    });
    expect(await columns()).toEqual(crd.spec.versions[0].additionalPrinterColumns);
    expect((await webhooksOf(cluster))[1].failurePolicy).toBe('Fail');
  });

  it('rolls back in the same way', async () => {
    await withNoWriteFailing(cluster, async () => {
      await inRelease(['rollback', 'svidgate']);
      await rollOut(cluster, NS);
    });
    expect(await columns()).toEqual(CRD.spec.versions[0].additionalPrinterColumns);
    expect((await webhooksOf(cluster))[1].failurePolicy).toBe('Ignore');
  });

  it('comes back from the emergency exit with an upgrade', async () => {
    await cluster.removeWebhooks();
    await inRelease(['upgrade', 'svidgate', CHART, '--reset-then-reuse-values']);
    await cluster.admitting();
  });

  it('leaves the CRD, bindings and identities when it is uninstalled, and takes them up again', async () => {
    const kept = async () => [await cluster.api.get(binding(ns, 'chat')), await outputs(cluster.api, ns)];
    const before = await kept();
    expect(await inRelease(['uninstall', 'svidgate'])).toContain(CRD.metadata.name);
    await cluster.removeReplicas();
    for (const each of WEBHOOKS) expect(await cluster.api.get(each)).toBeUndefined();
    expect((await cluster.api.get(CRD)).metadata.deletionTimestamp).toBeUndefined();
    expect(await kept()).toEqual(before);

    await install();
    expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision');
    // Once this is Ready, the new reconciler has been through what was left.
    const other = await cluster.namespace();
    await cluster.api.store(...bound(other, 'later'));
    await settled(cluster.api, binding(other, 'later'), 'Reconciled', 120);
    expect(await kept()).toEqual(before);
  });
});

for (const version of ['0.1.0', 'this version']) {
  describeCluster(`a kustomize install of ${version}`, {}, (cluster) => {
    it('is adopted under writes as the manual says, and keeps no field that the chart lacks', async () => {
      const tree = version === '0.1.0' && (await releasedTree());
      await cluster.install(tree ? join(tree, 'manifests') : MANIFESTS);
      await useLoopback(cluster, SYSTEM);
      const main = tree ? join(tree, 'dist/bin/svidgate.js') : MAIN;
      await cluster.enlist(cluster.spawn(['--shutdown-delay=3s'], undefined, main));
      await cluster.admitting();
      const ns = await cluster.namespace();
      await cluster.api.store(...bound(ns, 'chat'));
      await settled(cluster.api, binding(ns, 'chat'));
      const [{ metadata }] = await outputs(cluster.api, ns);

      const values = { ...REQUIRED, service: { port: await cluster.service.listen() } };
      await withNoWriteFailing(cluster, async () => {
        await adopt(cluster, values);
        await rollOut(cluster, SYSTEM);
        // It would conflict if kubectl still owned the image or a failure policy.
        const changed = { ...values, failClosed: true, image: { repository: 'mirror/svidgate' } };
        await succeed(helm(cluster, ['upgrade', 'svidgate', CHART, '-n', SYSTEM], changed));
        await eventually(async () => (await caBundles(cluster)).length === 1);
      });

      const conditions = (hooks) => hooks.map(({ name, matchConditions }) => [name, matchConditions]);
      const objects = await rendered(cluster, SYSTEM, values);
      const wanted = WEBHOOKS.flatMap(({ kind }) => objects.find((each) => each.kind === kind).webhooks);
      expect(conditions(await webhooksOf(cluster))).toEqual(conditions(wanted));
      expect(await outputs(cluster.api, ns)).toMatchObject([{ metadata: { uid: metadata.uid } }]);
    });
  });
}

describeCluster("a cluster with kleym's CRD", {}, (cluster) => {
  it('is taken over with the same commands, and keeps its bindings', async () => {
    const { group, names, versions } = CRD.spec;
    const open = { type: 'object', 'x-kubernetes-preserve-unknown-fields': true };
    await succeed(
      cluster.kubectl(
        'apply -f -',
        crd({ group, version: versions[0].name, kind: names.kind, scope: 'Namespaced' }, open),
      ),
    );
    await cluster.served(group, versions[0].name, names.plural);
    const ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'chat'), namespace(SYSTEM));

    await adopt(cluster, { ...REQUIRED, service: { port: await cluster.service.listen() } });
    await useLoopback(cluster, SYSTEM);
    await rollOut(cluster, SYSTEM);
    await settled(cluster.api, binding(ns, 'chat'));
    expect((await cluster.api.get(CRD)).spec.versions).toEqual(versions);
  });
});

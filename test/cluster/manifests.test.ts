import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { VERSION } from '../../src/cli/version.js';
import { SYSTEM } from '../support/cluster.js';
import { MANIFESTS, withComponent } from '../support/manifests.js';
import { eventually, succeed } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const COMPONENTS = readdirSync(join(MANIFESTS, 'components'));
const VARIANTS = [
  'base',
  ...readdirSync(join(MANIFESTS, 'overlays')).map((name) => `overlays/${name}`),
  ...COMPONENTS.map((name) => `components/${name}`),
];

describeCluster('the manifests', { crds: [] }, (cluster) => {
  const build = (variant: string) =>
    cluster.build(variant.startsWith('components') ? withComponent(variant) : join(MANIFESTS, variant));
  const template = (objects) => objects.find(({ kind }) => kind === 'Deployment').spec.template;
  const env = (objects) =>
    Object.fromEntries(template(objects).spec.containers[0].env.map(({ name, value }) => [name, value]));
  const webhooks = (objects) => objects.filter(({ kind }) => kind.endsWith('WebhookConfiguration'));

  beforeAll(() => succeed(cluster.kubectl(['apply', '-k', MANIFESTS])));

  it.each(VARIANTS)('%s applies without a warning, and its pod is restricted', async (variant) => {
    const objects = (await build(variant)).filter(
      ({ apiVersion }) => !/^(cert-manager\.io|monitoring\.coreos\.com)\//.test(apiVersion),
    );
    expect(await cluster.kubectl('apply --validate=strict -f -', ...objects)).toMatchObject({
      code: 0,
      stderr: '',
    });
    const pod = {
      apiVersion: 'v1',
      kind: 'Pod',
      metadata: { namespace: SYSTEM, name: 'probe' },
      spec: template(objects).spec,
    };
    expect(await cluster.api.create(pod, '?dryRun=All')).toMatchObject({ ok: true, warnings: '' });
    const lax = { ...pod, spec: { ...pod.spec, securityContext: {} } };
    expect((await cluster.api.create(lax, '?dryRun=All')).message).toContain(
      'violates PodSecurity "restricted',
    );
    expect(JSON.stringify(objects)).not.toContain('"caBundle"');
  });

  it.each([
    ['components/cert-manager', 'cert-manager.io/inject-ca-from'],
    ['overlays/openshift', 'service.beta.openshift.io/inject-cabundle'],
  ])('%s hands over the certificates and the rights to them', async (variant, annotation) => {
    const objects = await build(variant);
    expect(webhooks(objects).map(({ metadata }) => annotation in metadata.annotations)).toEqual([true, true]);
    expect(env(objects).SVIDGATE_TLS_DIR).toBe(
      template(objects).spec.containers[0].volumeMounts[0].mountPath,
    );
    expect(JSON.stringify(objects)).not.toContain('svidgate-certificates');
  });

  it('set what each variant promises', async () => {
    expect(env(await build('overlays/openshift'))).not.toHaveProperty('SVIDGATE_TRUST_DOMAIN');
    const example = await build('overlays/example');
    expect(template(example).spec.containers[0].image).toBe(
      `registry.example.com/platform/svidgate:${VERSION}`,
    );
    expect(env(example).SVIDGATE_CLUSTERSPIFFEID_CLASS_NAME).toBe('spire-server-spire');
    const warnOnly = await build('components/warn-only');
    expect(env(warnOnly).SVIDGATE_ENFORCEMENT).toBe('warn');
    expect(JSON.stringify(webhooks(warnOnly))).not.toContain('"Fail"');
  });

  it("add reading bindings to a namespace's roles, and writing them to none", async () => {
    const roles = await cluster.api.list({ apiVersion: 'rbac.authorization.k8s.io/v1', kind: 'ClusterRole' });
    const role = (name) => roles.find(({ metadata }) => metadata.name === name);
    // No controller manager aggregates them here.
    const verbsAddedTo = (name) => {
      const [[label, value]] = Object.entries(role(name).aggregationRule.clusterRoleSelectors[0].matchLabels);
      return roles
        .filter(({ metadata }) => metadata.name.startsWith('svidgate') && metadata.labels[label] === value)
        .flatMap(({ rules }) => rules.flatMap(({ verbs }) => verbs));
    };
    expect(['view', 'edit', 'admin'].map(verbsAddedTo)).toEqual([['get', 'list', 'watch'], [], []]);

    await succeed(
      cluster.kubectl('create rolebinding team -n default --clusterrole=svidgate-edit --user=dev'),
    );
    await eventually(() =>
      succeed(cluster.kubectl('auth can-i create inferenceidentitybindings -n default --as=dev')),
    );
  });

  it.each([
    ['yes', 'patch secret/svidgate-tls'],
    ['no', 'get secret/other'],
    ['no', 'list secrets'],
    ['no', 'create secrets'],
    ['no', 'create leases'],
    ['no', 'patch validatingwebhookconfiguration/other'],
    ['no', 'delete validatingwebhookconfiguration/svidgate'],
    ['no', 'delete inferenceidentitybindings'],
    ['no', 'get pods'],
    ['no', 'get customresourcedefinition/other'],
  ])('answer %s to whether svidgate can %s', async (answer, action) => {
    const { stdout } = await cluster.kubectl(
      `auth can-i ${action} -n ${SYSTEM} --as=system:serviceaccount:${SYSTEM}:svidgate`,
    );
    expect(stdout.trim()).toBe(answer);
  });
});

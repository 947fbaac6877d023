import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { createProgram } from '../../src/cli/program.js';
import { SYSTEM } from '../support/cluster.js';
import { doc } from '../support/docs.js';
import { CHART, helm, rendered, REQUIRED, template, variablesOf } from '../support/helm.js';
import { MANIFESTS, withComponent } from '../support/manifests.js';
import { namespace } from '../support/objects.js';
import { succeed } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const FLAGS = new Map(
  createProgram()
    .commands.find((command) => command.name() === 'serve')!
    .options.map((option) => [
      `SVIDGATE_${option.long!.slice(2).replaceAll('-', '_').toUpperCase()}`,
      option,
    ]),
);

/** The values that stand for each kustomize variant. */
const VARIANTS = {
  base: {},
  'components/beside-kleym': { besideKleym: true },
  'components/cert-manager': { tls: { issuer: 'cert-manager' } },
  'components/external-tls': { tls: { issuer: 'external' } },
  'components/fail-closed': { failClosed: true },
  'components/grafana': { grafana: { enabled: true } },
  'components/network-policy': { networkPolicy: { enabled: true } },
  'components/prometheus': { prometheus: { enabled: true } },
  'components/warn-only': { enforcement: 'warn' },
  'overlays/example': {
    image: { repository: 'registry.example.com/platform/svidgate' },
    clusterspiffeidClassName: 'spire-server-spire',
  },
  'overlays/openshift': { openshift: true, trustDomain: '' },
};

const POD = {
  imagePullSecrets: [{ name: 'pull' }],
  nodeSelector: { pool: 'system' },
  tolerations: [{ key: 'system', operator: 'Exists' }],
  affinity: { nodeAffinity: {} },
  priorityClassName: 'system-cluster-critical',
  terminationGracePeriodSeconds: 60,
};

const EVERYTHING = {
  ...POD,
  image: { repository: 'svidgate', digest: `sha256:${'0'.repeat(64)}`, pullPolicy: 'Always' },
  clusterspiffeidClassName: 'spire',
  defaultClassName: true,
  controllerConfig: 'kind: ControllerManagerConfig\nclusterName: "a: {{ b }}"\n',
  spiffeIdPrefix: '/team/{{ .Namespace }}/',
  failClosed: true,
  reconcile: false,
  host: '::',
  port: 10250,
  trustedNamespaces: ['*'],
  tls: { issuer: 'external', volume: { emptyDir: {} }, injectCaFile: 'bundle.crt' },
  clientCa: { configMap: 'clients' },
  clientId: 'yes',
  replicas: 3,
  podLabels: { team: 'platform' },
  podAnnotations: { note: 'a: b' },
  extraEnv: [{ name: 'TZ', value: 'UTC' }],
  extraContainers: [{ name: 'helper', image: 'helper' }],
  extraVolumes: [{ name: 'socket', emptyDir: {} }],
  grafana: { enabled: true },
  networkPolicy: { enabled: true },
};

const deploymentOf = (objects) => objects.find(({ kind }) => kind === 'Deployment');

/** By kind and name, without Helm's own labels and the defaults that only the chart spells out. */
function comparable(objects: any[]) {
  const deployment = deploymentOf(objects);
  const { spec: pod } = deployment.spec.template;
  const defaults = [...FLAGS].filter(([, { defaultValue }]) => defaultValue !== undefined);
  pod.containers[0].env = {
    ...Object.fromEntries(defaults.map(([name, { defaultValue }]) => [name, String(defaultValue)])),
    SVIDGATE_SHUTDOWN_DELAY: '5s',
    SVIDGATE_SPIFFE_ID_PREFIX: '/ns/{{ .Namespace }}/',
    ...variablesOf(deployment),
  };
  pod.terminationGracePeriodSeconds ??= 30;
  for (const { kind, metadata, webhooks = [] } of objects) {
    for (const label of ['instance', 'version', 'managed-by']) {
      delete metadata.labels?.[`app.kubernetes.io/${label}`];
    }
    // A component's own objects do not get the base's label.
    metadata.labels = { 'app.kubernetes.io/name': 'svidgate', ...metadata.labels };
    if (kind === 'CustomResourceDefinition') delete metadata.annotations;
    for (const { clientConfig } of webhooks) clientConfig.service.port ??= 443;
  }
  // kustomize adds blank lines to folded text.
  const unfolded = JSON.parse(JSON.stringify(objects), (key, value) =>
    key === 'expression' ? value.replaceAll('\n\n', '\n') : value,
  );
  return Object.fromEntries(
    unfolded
      .filter(({ kind }) => kind !== 'Namespace')
      .map((each) => [`${each.kind}/${each.metadata.name}`, each]),
  );
}

describeCluster('the chart', { crds: [] }, (cluster) => {
  it("passes helm's linter", async () => {
    await succeed(helm(cluster, ['lint', '--strict', CHART], REQUIRED));
  });

  it.each([
    'base',
    ...['components', 'overlays'].flatMap((folder) =>
      readdirSync(join(MANIFESTS, folder)).map((name) => `${folder}/${name}`),
    ),
  ])('agrees with %s', async (variant) => {
    const folder = variant.startsWith('components') ? withComponent(variant) : join(MANIFESTS, variant);
    expect(comparable(await rendered(cluster, SYSTEM, VARIANTS[variant]))).toEqual(
      comparable(await cluster.build(folder)),
    );
  });

  it('has a value for every flag that makes sense in a pod', async () => {
    const variables = Object.keys(variablesOf(deploymentOf(await rendered(cluster, SYSTEM, EVERYTHING))));
    expect([...variables, 'SVIDGATE_STATE', 'SVIDGATE_KUBECONFIG'].sort()).toEqual(
      [...FLAGS.keys(), 'TZ'].sort(),
    );
  });

  it('has every value in the manual', () => {
    const names = Object.keys(parse(doc('manifests/chart/values.yaml')));
    expect(names.filter((name) => !new RegExp(`\`${name}[.\`]`).test(doc('docs/install.md')))).toEqual([]);
  });

  it('passes values on as they are, and the API server accepts them in a namespace that looks like a number', async () => {
    const objects = await rendered(cluster, '123', EVERYTHING);
    const deployment = deploymentOf(objects);
    expect(deployment.spec).toMatchObject({ replicas: 3, template: { spec: POD } });
    expect(variablesOf(deployment)).toMatchObject({
      SVIDGATE_SPIFFE_ID_PREFIX: EVERYTHING.spiffeIdPrefix,
      SVIDGATE_PORT: '10250',
      SVIDGATE_CLIENT_ID: 'yes',
      SVIDGATE_TRUSTED_NAMESPACES: '*',
      SVIDGATE_CONTROLLER_CONFIG: '/etc/svidgate/controller/config.yaml',
    });
    expect(deployment.spec.template.spec.containers[0].volumeMounts).toContainEqual(
      expect.objectContaining({ mountPath: '/etc/svidgate/controller' }),
    );
    expect(objects.map(({ data }) => data)).toContainEqual({ 'config.yaml': EVERYTHING.controllerConfig });
    const named = (name) => objects.filter(({ metadata }) => metadata.name === name).map(({ kind }) => kind);
    expect(named('svidgate-certificates')).toEqual(['ClusterRole', 'ClusterRoleBinding']);
    await cluster.api.store(namespace('123'));
    expect(await cluster.kubectl('apply --dry-run=server --validate=strict -f -', ...objects)).toMatchObject({
      code: 0,
      stderr: '',
    });
  });

  it("renders the same each time, and names no namespace but the release's", async () => {
    const values = { ...EVERYTHING, tls: { issuer: 'cert-manager' }, prometheus: { enabled: true } };
    const text = await succeed(template(cluster, 'identity', values));
    expect(await succeed(template(cluster, 'identity', values))).toBe(text);
    expect(text).not.toMatch(/svidgate-system|caBundle:/);
  });

  it('takes a tag of digits, a registry with a port, and null for a map', async () => {
    const objects = await rendered(cluster, SYSTEM, {
      image: { repository: 'registry.example.com:5000/svidgate', tag: 12_345_678 },
      shutdownDelay: '500ms',
      podLabels: null,
      podAnnotations: null,
      prometheus: { enabled: true, labels: null },
    });
    expect(deploymentOf(objects).spec.template.spec.containers[0].image).toBe(
      'registry.example.com:5000/svidgate:12345678',
    );
  });

  it.each([
    [{ trustDomain: '' }, 'Set trustDomain'],
    [{ trustDomain: 'spiffe://example.org' }, '/trustDomain'],
    [{ image: { repository: '' } }, 'Set image.repository'],
    [{ image: { repository: 'registry.example.com:5000/svidgate:1' } }, 'must have no tag'],
    [{ shutdownDelay: '1m' }, '/shutdownDelay'],
    [{ shutdownDelay: '30s' }, 'shorter than terminationGracePeriodSeconds'],
    [{ spiffeIdPrefix: 'team' }, '/spiffeIdPrefix'],
    [{ host: '127.0.0.1' }, 'loopback'],
    [{ port: null }, "'port'"],
    [{ replicaCount: 3 }, 'replicaCount'],
    [{ port: 70_000 }, '/port'],
    [{ port: 8081 }, 'healthPort must differ'],
    [{ enforcement: 'warn', failClosed: true }, 'Choose one'],
    [{ tls: { injectCaFile: 'ca.crt' } }, 'need tls.issuer=external'],
    [{ clientId: 'api' }, 'needs clientCa.configMap'],
    [{ defaultClassName: true }, 'needs clusterspiffeidClassName'],
  ])('refuses %j', async (values, message) => {
    expect(await template(cluster, SYSTEM, values)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });
});

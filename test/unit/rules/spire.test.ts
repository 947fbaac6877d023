import { describe, expect, it } from 'vitest';
import { check } from '../../../src/index.js';
import { judgeWrite } from '../../../src/rules/judge-write.js';
import { codesFor } from '../../support/cases.js';
import { inventoryOf, item, withOutputs } from '../../support/items.js';
import {
  binding,
  bound,
  clusterSpiffeId,
  federation,
  installerObjects,
  objective,
  pool,
  sameContainers,
  staticEntry,
} from '../../support/objects.js';
import { CLUSTER_SPIFFE_IDS } from '../../../src/api/resources.js';
import { defaultController } from '../../../src/model/controller.js';

const POLICY = { trustDomain: 'example.org' };
const codes = (objects, policy: object = POLICY) => codesFor(objects.at(-1), check(objects, policy)).join();
const named = (operator, ...values) => ({
  namespaceSelector: { matchExpressions: [{ key: 'kubernetes.io/metadata.name', operator, values }] },
});
const web = (spec, name = 'web') => ({
  ...clusterSpiffeId(name, { ...named('In', 'shop'), podSelector: { matchLabels: { app: 'web' } }, ...spec }),
  metadata: { name },
});
const chat = [pool('llm', 'vllm'), ...bound('llm', 'chat')];
const controller = (settings) => ({ ...POLICY, controller: { ...defaultController(POLICY), ...settings } });

describe('a ClusterSPIFFEID', () => {
  it.each([
    ['spiffe://example.org/{{ .PodMeta.Finalizers }}', '!InvalidSPIFFEID'],
    ['spiffe://example.org/{{ index .PodMeta.Labels "a" }}/', '!InvalidSPIFFEID'],
    ['spiffe://example.org/{{ if .PodSpec.HostNetwork }}a{{ end }}/b c', '!InvalidSPIFFEID'],
    ['spiffe://example.org/{{ index .PodSpec.Containers 0 }}', '!InvalidSPIFFEID'],
    ['spiffe://example.org/{{ printf "%s" .PodMeta.Labels }}', '!InvalidSPIFFEID'],
    ['spiffe://example.org/{{ .PodMeta.Labels.app.kubernetes.io }}', '!InvalidSPIFFEID'],
    ['spiffe://example.org/{{ or .PodMeta.Labels.a.b "none" }}', ''],
    ['spiffe://example.org/{{ .PodMeta.Labels.app }}', ''],
    ['spiffe://example.org/{{ .PodSpec.Affinity }}', ''],
    ['spiffe://{{ .TrustDomain }}', '!InvalidSPIFFEID'],
    ['{{ .TrustDomain }}/{{ .PodSpec.ServiceAccountName }}', '!InvalidSPIFFEID'],
    ['spiffe://{{ .TrustDomain }}.eu/a', '!InvalidSPIFFEID'],
    ['spiffe://{{ .ClusterDomain }}/a', ''],
    ['spiffe://example.org{{ index .PodMeta.Labels "a" | printf "/%s" }}', ''],
    ['{{ if true }}spiffe{{ end }}://example.org/spire{{ .PodMeta.Name }}', ''],
    ['spiffe://example.org/{{ len .PodMeta.Labels }}', ''],
    ['spiffe://example.org/a/{{ .PodMeta.Annotations.id }}', 'IDFromAnnotation'],
    [
      'spiffe://example.org/{{ with index .PodMeta.Annotations "a/b" }}{{ . }}{{ else }}c{{ end }}',
      'IDFromAnnotation',
    ],
    ['spiffe://example.org/{{ if index .PodMeta.Annotations "a" }}b{{ else }}c{{ end }}', ''],
    ['spiffe://example.org/ns/shop/{{ .PodMeta.Annotations.id }}', ''],
    ['spiffe://example.org/{{ .NodeMeta.Annotations.id }}', ''],
  ])('with the ID %s earns "%s"', (spiffeIDTemplate, expected) => {
    expect(codes([web({ spiffeIDTemplate })])).toBe(expected);
  });

  it.each([
    [['k8s:'], '!InvalidEntry'],
    [[':{{ .PodMeta.Name }}'], '!InvalidEntry'],
    [['{{ .PodSpec.ServiceAccountName }}'], '!InvalidEntry'],
    [['k8s:sa:a', 'k8s:sa:a'], '!InvalidEntry'],
    [['k8s:pod-uid:{{.PodMeta.GetUID}}'], '!InvalidEntry'],
    [['k8s:ns:shop', 'k8s:ns:{{ .PodMeta.Namespace }}'], '!InvalidEntry'],
    [['k8s:sa:a', 'k8s:sa:{{ .PodSpec.ServiceAccountName }}'], 'SelectsNothing'],
    [['k8s:pod-label:app:db'], 'SelectsNothing'],
    [['k8s_psat:cluster:prod'], 'SelectsNothing'],
    [['k8s:container-name:a', 'k8s:container-name:b'], 'SelectsNothing'],
    [['k8s:namespace:{{ .PodMeta.Namespace }}'], 'SelectsNothing'],
    [['k8s:pod-label:app={{ .PodMeta.Name }}'], 'SelectsNothing'],
    [['k8s:sa: web'], 'SelectsNothing'],
    [['k8s:pod-label:app'], 'SelectsNothing'],
    [['sa:web'], 'SelectsNothing'],
    [['{{ index .PodMeta.Annotations "selector" }}'], ''],
    [['k8s:container-image:a:1', 'k8s:container-image:a@sha256:00'], ''],
    [['k8s:pod-owner:ReplicaSet:a', 'k8s:pod-label:empty:', 'unix:uid:0'], ''],
    [
      [
        'k8s:pod-label:a:{{ .PodMeta.Labels.a }}',
        'k8s:container-name:{{ (index .PodSpec.Containers 0).Name }}',
      ],
      '',
    ],
  ])('with the selectors %j earns "%s"', (workloadSelectorTemplates, expected) => {
    expect(codes([web({ workloadSelectorTemplates })])).toBe(expected);
  });

  it.each([
    ['{{ .PodMeta.Name }}..example', '!InvalidEntry'],
    ['a.*.{{ .ClusterDomain }}', '!InvalidEntry'],
    ['-{{ .PodMeta.Name }}', '!InvalidEntry'],
    ['*{{ .PodMeta.Name }}', '!InvalidEntry'],
    ['*{{ index .PodMeta.Annotations "suffix" }}', ''],
    ['*{{ with .PodSpec.Subdomain }}.{{ . }}{{ end }}.{{ .PodMeta.Labels.app }}.svc', ''],
    ['', '!InvalidEntry'],
    ['*.{{ .PodMeta.Namespace }}.svc', ''],
    ['{{ .PodMeta.Name }}x--a.example', ''],
    ['{{ index .PodMeta.Labels "a" }}*.example', ''],
  ])('with the DNS name "%s" earns "%s"', (name, expected) => {
    expect(codes([web({ dnsNameTemplates: [name] })])).toBe(expected);
  });

  it.each([
    [named('NotIn', 'kube-system'), 'UnconfinedIdentity'],
    [{ namespaceSelector: undefined, workloadSelectorTemplates: ['k8s:sa:web'] }, 'UnconfinedIdentity'],
    [{ namespaceSelector: undefined, workloadSelectorTemplates: ['k8s:ns:shop'] }, ''],
    [{ namespaceSelector: { matchLabels: { team: 'shop' } } }, ''],
    [named('In', 'a', 'b'), ''],
  ])('with a fixed ID and %j earns "%s"', (spec, expected) => {
    expect(codes([web(spec)])).toBe(expected);
  });

  it.each([
    [named('In', 'shop', 'llm'), '!IdentityImpersonation'],
    [{ namespaceSelector: undefined, workloadSelectorTemplates: ['k8s:ns:llm'] }, '!IdentityImpersonation'],
    [
      {
        ...named('In', 'llm'),
        spiffeIDTemplate: '{{ printf "spiffe://%s/ns/%s/objective/chat" .TrustDomain .PodMeta.Namespace }}',
      },
      '!IdentityImpersonation',
    ],
    [named('In', 'shop'), ''],
  ])('that could spell the ID of a binding, with %j, earns "%s"', (spec, expected) => {
    const spiffeIDTemplate =
      'spiffe://example.org/ns/{{ .PodMeta.Namespace }}/objective/{{ .PodMeta.Labels.app }}';
    expect(
      codes([...chat, web({ spiffeIDTemplate, podSelector: { matchLabels: { app: 'chat' } }, ...spec })]),
    ).toBe(expected);
  });

  it.each([
    [{ fallback: true }, 'MultipleIdentities'],
    [{ fallback: true, namespaceSelector: { matchLabels: { team: 'a' } } }, 'MultipleIdentities'],
    [{ fallback: true, ...named('In', 'spire'), podSelector: { matchLabels: { component: 'a' } } }, ''],
    [
      {
        podSelector: undefined,
        workloadSelectorTemplates: ['k8s:ns:shop', 'k8s:node-name:{{ .NodeMeta.Name }}'],
      },
      '',
    ],
    [{ ...named('In', 'shop', 'depot'), workloadSelectorTemplates: ['k8s:ns:shop'] }, 'FallbackSuppressed'],
    [{ ...named('In', 'shop', 'spire'), workloadSelectorTemplates: ['k8s:ns:shop'] }, ''],
  ])('beside an installer\'s fallback, with %j, earns "%s"', (spec, expected) => {
    expect(codes([...installerObjects('main', ['spire'], []), web({ className: 'main', ...spec })])).toBe(
      expected,
    );
  });

  it("earns nothing as one of the SPIRE chart's optional objects", () => {
    const part = (name, component, spec = {}) =>
      web(
        {
          className: 'main',
          hint: name,
          spiffeIDTemplate: `spiffe://{{ .TrustDomain }}/${name}`,
          ...named('In', 'spire-server', 'spire-system'),
          podSelector: { matchLabels: { component } },
          ...spec,
        },
        name,
      );
    const objects = [
      ...installerObjects('main', ['spire-server', 'spire-system'], ['oidc-discovery-provider', 'test-keys']),
      part('child-servers', 'server', { downstream: true }),
      ...['spire-ha-agent', 'spike-keeper', 'spike-nexus'].map((name) => part(name, name)),
      ...['a', 'b', 'c'].map((name) =>
        part(name, 'exchange', { workloadSelectorTemplates: [`k8s:container-name:${name}`] }),
      ),
    ];
    expect(check(objects, { ...POLICY, className: 'main' })).toEqual([]);
  });

  it('is denied a hint that one of a thousand overlapping objects has', () => {
    const crowd = Array.from({ length: 1000 }, (_, n) => web({ hint: `h${n}` }, `web-${n}`));
    const { findings } = judgeWrite(
      { item: item(web({ hint: 'h999' })), before: undefined },
      inventoryOf(crowd),
    );
    expect(findings[0]).toMatchObject({
      code: 'DuplicateHint',
      severity: 'error',
      related: [{ name: 'web-999' }],
    });
  });

  it.each([
    { ttl: '${TTL}', dnsNameTemplates: ['${NAME}.'], workloadSelectorTemplates: ['${SELECTOR}'] },
    { workloadSelectorTemplates: ['k8s:ns:shop'], ...named('In', '${NAMESPACE}') },
    { workloadSelectorTemplates: ['k8s:sa:${A}', 'k8s:sa:b'] },
    {
      podSelector: {
        matchLabels: { a: '${A}' },
        matchExpressions: [{ key: 'a', operator: 'In', values: ['b'] }],
      },
    },
    { spiffeIDTemplate: '${ID}' },
    { spiffeIDTemplate: 'spiffe://example.org/${A:-${B}}/${C:-$D}' },
    { spiffeIDTemplate: 'spiffe://example.org/{{ .PodMeta.Labels.$KEY }}' },
  ])('earns nothing that depends on a variable: %j', (spec) => {
    expect(codes([web(spec)])).toBe('');
  });
});

describe("the controller's configuration", () => {
  const pair = [web({ hint: 'h' }, 'classless'), web({ hint: 'h', className: 'main' })];

  it('decides whether a classless object meets one with a class', () => {
    expect(codes(pair)).toBe('DuplicateHint');
    expect(codes(pair, controller({ className: 'main', watchClassless: true }))).toBe('!DuplicateHint');
    expect(codes(pair, controller({ className: 'main' }))).toBe('');
  });

  it('is needed to deny a templated ID in another class than ours', () => {
    const copy = (domain) =>
      web({ className: 'east', spiffeIDTemplate: `spiffe://${domain}/ns/llm/objective/chat` });
    expect(codes([...chat, copy('{{ .TrustDomain }}')])).toBe('IdentityImpersonation');
    expect(
      codes([...chat, copy('{{ .TrustDomain }}')], controller({ className: 'east', watchClassless: true })),
    ).toBe('!IdentityImpersonation');
    expect(codes([...chat, copy('example.org')])).toBe('!IdentityImpersonation');
  });

  it('hides namespaces from its own objects and from bindings', () => {
    const inSystem = (spec) => [web({ ...named('In', 'my-kube-system'), ...spec })];
    expect(codes(inSystem({}))).toBe('');
    expect(codes(inSystem({}), controller({}))).toBe('NamespaceIgnored');
    expect(codes(inSystem({ className: 'other' }), controller({}))).toBe('ClassNotWatched');
    expect(codes([pool('kube-system', 'vllm'), ...bound('kube-system', 'a')], controller({}))).toBe(
      'NamespaceIgnored',
    );
  });
});

describe('a manifest with ownership labels', () => {
  const [{ spec, owner }] = withOutputs(inventoryOf(chat)).items(CLUSTER_SPIFFE_IDS).values() as any;
  const labelled = (changes, name = owner.split('/')[1]) => ({
    ...clusterSpiffeId('copy', { ...spec, ...changes }),
    metadata: {
      name: 'copy',
      labels: {
        'kleym.sonda.red/managed-by': 'kleym',
        'kleym.sonda.red/binding-namespace': 'llm',
        'kleym.sonda.red/binding-name': name,
      },
    },
  });

  it('passes as render or kleym wrote it, even without the settings', () => {
    expect(codes([...chat, labelled({ className: 'main' })], {})).toBe('');
    expect(codes([...chat, labelled({ namespaceSelector: undefined, ...sameContainers('llm') })])).toBe('');
  });

  it("is an error when it grants something else, or another binding's ID", () => {
    expect(codes([...chat, labelled({ admin: true })])).toBe('!ManagedResource');
    expect(codes([...chat, labelled({ workloadSelectorTemplates: [] })])).toBe('!ManagedResource');
    expect(codes([...chat, labelled({}, 'absent')])).toBe('!IdentityImpersonation');
  });
});

describe('a ClusterStaticEntry', () => {
  it.each([
    [{ spiffeID: 'spiffe://other.example/a' }, '!InvalidSPIFFEID'],
    [{ spiffeID: 'spiffe://example.org/spire/a' }, '!InvalidSPIFFEID'],
    [{ parentID: 'spiffe://example.org' }, '!InvalidSPIFFEID'],
    [{ selectors: ['unix:uid:1', 'unix:uid:1'] }, '!InvalidEntry'],
    [{ selectors: ['k8s:ns:a', 'k8s:ns:b'] }, 'SelectsNothing'],
    [{ dnsNames: ['a.'], x509SVIDTTL: '-1h', hint: 'h'.repeat(1025) }, '!InvalidEntry'],
    [{ dnsNames: ['a', 'a'] }, '!InvalidEntry'],
    [{ jwtSVIDTTL: '1d' }, '!InvalidSpec'],
    [{ ttl: '1h' }, '!InvalidSpec'],
    [{ parentID: 'spiffe://example.org/spire/server', selectors: ['k8s_psat:cluster:a'] }, ''],
    [{ spiffeID: 'spiffe://${DOMAIN}/a', parentID: '${PARENT}' }, ''],
  ])('with %j earns "%s"', (spec, expected) => {
    expect(codes([staticEntry('a', spec)])).toBe(expected);
  });

  it('can be edited while it is in a conflict that is stored', () => {
    const spec = { spiffeID: 'spiffe://example.org/ns/llm/objective/chat' };
    const [before, edited] = [staticEntry('a', spec), staticEntry('a', { ...spec, x509SVIDTTL: '1h' })];
    const { findings } = judgeWrite(
      { item: item(edited), before: item(before) },
      inventoryOf([...chat, before]),
    );
    expect(findings).toMatchObject([{ code: 'IdentityImpersonation', severity: 'warning' }]);
  });
});

it.each([
  [{ trustDomain: 'Partner' }, '!InvalidSpec'],
  [{ bundleEndpointURL: 'https://me@a.example' }, '!InvalidSpec'],
  [{ bundleEndpointURL: 'https://a.example:port' }, '!InvalidSpec'],
  [{ bundleEndpointProfile: { type: 'https_spiffe' } }, '!InvalidSpec'],
  [
    { bundleEndpointProfile: { type: 'https_web', endpointSPIFFEID: 'spiffe://a.example/b' } },
    '!InvalidSpec',
  ],
  [{ trustDomainBundle: '-----BEGIN CERTIFICATE-----' }, '!InvalidSpec'],
  [{ bundleEndpointURL: 'https://[::1]:8443/a?b', trustDomainBundle: '{"keys":[]}' }, ''],
  [{ bundleEndpointProfile: { type: 'https_spiffe', endpointSPIFFEID: 'spiffe://example.org/b' } }, ''],
  [{ bundleEndpointURL: '${URL}', trustDomainBundle: '${BUNDLE}' }, ''],
])('a ClusterFederatedTrustDomain with %j earns "%s"', (spec, expected) => {
  expect(codes([federation('a.example', spec)])).toBe(expected);
});

it('a malformed pool or objective is judged only when a binding uses it', () => {
  for (const broken of [
    { ...objective('llm', 'x'), spec: {} },
    { ...pool('llm', 'vllm'), spec: { selector: 7 } },
  ]) {
    const write = (stored) =>
      judgeWrite({ item: item(broken), before: undefined }, inventoryOf(stored)).findings;
    expect([check([broken]), write([])]).toEqual([[], []]);
    expect(write([binding('llm', 'x')])).toMatchObject([{ code: 'InvalidSpec' }]);
  }
});

it('the output of the largest binding on the largest pool is within the limits', () => {
  const labels = Object.fromEntries(Array.from({ length: 124 }, (_, n) => [`k${n}`, 'v']));
  const workloadSelectorTemplates = Array.from({ length: 500 }, (_, n) => `a:${n}`);
  const inventory = withOutputs(
    inventoryOf([pool('llm', 'vllm', labels), ...bound('llm', 'a', { workloadSelectorTemplates })]),
  );
  expect([...inventory.items(CLUSTER_SPIFFE_IDS).values()]).toMatchObject([{ violations: [] }]);
});

it.each([
  [{ dnsNameTemplates: Array(1024).fill('a') }, 'more than 1024 values'],
  [{ dnsNameTemplates: Array(300).fill('{{ .PodMeta.Name }}') }, 'more than 4 KiB'],
])('a ClusterSPIFFEID past a limit is told which: %#', (spec, limit) => {
  expect(check([web(spec)])).toMatchObject([
    { code: 'InvalidSpec', message: expect.stringContaining(limit) },
  ]);
});

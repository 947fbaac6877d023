import { expect, it } from 'vitest';
import { check, explainBindings } from '../../../src/index.js';
import { binding, bound, clusterSpiffeId, pool } from '../../support/objects.js';

const explain = (spec) =>
  explainBindings([pool('llm', 'vllm'), ...bound('llm', 'chat', spec)], { trustDomain: 'example.org' })[0];

it('fills in every field, and honours trim markers and comments', () => {
  const spiffeIDTemplate = ` spiffe://{{.TrustDomain}}/ns/{{ .Namespace }}/ {{- .BindingName -}}
    /{{ .ObjectiveName }}/{{ .PoolName }}{{/* }} */}}/{{ .Mode }}/{{ .ContainerDiscriminatorType }}/{{ .ContainerDiscriminatorValue }} `;
  expect(explain({ spiffeIDTemplate }).spiffeID).toBe(
    'spiffe://example.org/ns/llm/chat/chat/vllm/PerObjective/ContainerName/server',
  );
});

it.each([
  ['{{ if .Mode }}x', 'a block has no {{ end }}'],
  ['{{ .Mode | lower }}', 'at "{{ .Mode | lower }}": function "lower" is not defined'],
  ['{{ slice .Mode 0 99 }}', 'position 99 is out of range'],
  ['{{ range 1000000000 }}{{ end }}', 'repeats itself'],
  ['{{ printf "%3000s" "" }}x{{ printf "%3000s" "y" }}', 'more than 2048 characters'],
  ['{{ printf "%f" 1.5 }}', 'which svidgate cannot'],
  ['{{ .Namespce }}', 'Did you mean "Namespace"?'],
  ['{{ .constructor }}', 'which is no field'],
  ['a/{{ .Mode', 'never closes "{{ .Mode"'],
  [' {{/* nothing */}} ', 'renders to nothing'],
])('names what it cannot render in %s', (spiffeIDTemplate, complaint) => {
  expect(explain({ spiffeIDTemplate }).findings).toMatchObject([
    { code: 'SPIFFEIDRenderFailed', message: expect.stringContaining(complaint) },
  ]);
});

it('orders selectors by their bytes', () => {
  const { selectors } = explain({ workloadSelectorTemplates: ['x:\u{1f600}', 'x:\uff5e', 'x:Z', 'x:a'] });
  expect(selectors.slice(4)).toEqual(['x:Z', 'x:a', 'x:\uff5e', 'x:\u{1f600}']);
});

it.each([
  '{{ .PodMeta.GetNamespace }}',
  '{{ .PodMeta.Labels.app }}',
  '{{ index .NodeMeta.Labels `a}}b` }}',
  '{{ (index .PodSpec.Containers 0).Name }}',
  '{{ printf "%.9s" .PodMeta.UID }}',
  '{{ if .PodMeta.Labels.app }}{{ .Anything }}{{ end }}x',
  '{{ range .PodSpec.InitContainers }}{{ .Anything }}{{ end }}x',
  '{{ (index .PodSpec.Containers 7).Name }}',
  '{{ (index .PodSpec.Volumes 0).Secret.SecretName }}',
  '{{ .PodMeta.CreationTimestamp.Unix }}',
  '{{ .PodSpec.WorkloadRef.Name }}',
  '{{ range 1000000000 }}{{ end }}x',
  '{{ range .PodSpec.Containers }}{{ .Name }}{{ end }}',
])("does not deny SPIRE's template %s", (action) => {
  const findings = check([
    clusterSpiffeId('x', { spiffeIDTemplate: `spiffe://example.org/{{ .PodMeta.Namespace }}/${action}` }),
  ]);
  expect(findings).toEqual([]);
});

it.each([
  ['{{ lower .PodMeta.Name }}', 'function "lower" is not defined'],
  ['{{ if .PodMeta.Name }}x', 'a block has no {{ end }}'],
  ['{{ printf "%s" .Namespace }}', 'Did you mean ".PodMeta.Namespace"?'],
  ['{{ range .PodSpec.Containers }}{{ .Nme }}{{ end }}', 'Did you mean "Name"?'],
  ['{{ .PodSpec.Containers.Name }}', '[]v1.Container has no field "Name"'],
  ['{{ .PodSpec.SecurityContext.User }}', 'Use a Go field name of v1.PodSecurityContext'],
  ['{{ index .PodMeta.Labels 0 }}', 'are not of type int'],
  ['{{ if eq .PodMeta.Name 1 }}x{{ end }}', 'string cannot be compared with int'],
  ['{{ if .PodMeta.Labels.a }}{{ .A }}{{ else }}{{ .B }}{{ end }}', 'uses "{{ .A }}"'],
])('proves that %s works for no pod', (action, complaint) => {
  const spiffeIDTemplate = `spiffe://example.org/{{ .PodMeta.Namespace }}/${action}`;
  expect(check([clusterSpiffeId('x', { spiffeIDTemplate })])).toMatchObject([
    { code: 'InvalidTemplate', message: expect.stringContaining(complaint) },
  ]);
});

it.each([
  ['{{ if eq .Mode "PoolOnly" }}pool{{ else }}{{ .ObjectiveName | printf "o-%s" }}{{ end }}', 'o-chat'],
  ['{{ /* Go allows no space here */ }}a\u00a0{{- \u00a0.BindingName\f -}}\vb', 'achatb'],
])('renders %j in a binding', (path, expected) => {
  const spiffeIDTemplate = `spiffe://example.org/ns/llm/${path}`;
  expect(explain({ spiffeIDTemplate }).spiffeID).toBe(`spiffe://example.org/ns/llm/${expected}`);
});

it.each([
  ['/ns/llm/{{ .PoolName }}', undefined, true],
  ['/ns/llm/{{ if eq .PoolName "vllm" }}a{{ else }}b{{ end }}', undefined, true],
  ['/ns/llm/{{ slice .PoolName 0 2 }}', undefined, true],
  ['/pool/{{ printf "%s/a" .PoolName }}', '/pool/{{ .PoolName }}/', true],
  ['/ns/{{ if eq .PoolName "next" }}payments{{ else }}llm{{ end }}/a', undefined, false],
  ['{{ if eq (len .PoolName) 9 }}/ns/payments{{ end }}/ns/llm/a', undefined, false],
  ['/ns/llm{{ if eq .PoolName "next" }}-other{{ end }}/a', undefined, false],
  [
    '{{ $n := "llm" }}{{ if gt .PoolName "w" }}{{ $n = "payments" }}{{ end }}/ns/{{ $n }}/a',
    undefined,
    false,
  ],
  ['/ns/{{ or (and (eq .PoolName "next") "payments") "llm" }}/a', undefined, false],
])('an inherited pool name cannot move %s out of its prefix', (path, spiffeIdPrefix, isConfined) => {
  const objects = bound('llm', 'chat', {
    poolRef: undefined,
    spiffeIDTemplate: `spiffe://example.org${path}`,
  });
  const findings = check([pool('llm', 'vllm'), ...objects], { trustDomain: 'example.org', spiffeIdPrefix });
  expect(findings.map(({ code }) => code)).toEqual(isConfined ? [] : ['ForeignSPIFFEID']);
});

const ID = 'spiffe://example.org/ns/llm';

it.each([
  [{ spiffeIDTemplate: `${ID}/{{ slice .PoolName 0 20 }}` }, []],
  [{ spiffeIDTemplate: `${ID}/{{ if eq .PoolName "vllm" }}a{{ end }}` }, []],
  [{ workloadSelectorTemplates: ['k8s:ns:llm', 'k8s:sa:{{ slice .PoolName 0 20 }}'] }, []],
  [{ spiffeIDTemplate: `${ID}/{{ .PoolName }}/` }, ['InvalidSPIFFEID']],
  [{ spiffeIDTemplate: `${ID}/{{ slice .PoolName 0 2 }}/{{ .Pool }}` }, ['SPIFFEIDRenderFailed']],
  [{ spiffeIDTemplate: `${ID}{{ slice .PoolName 0 2 }}/a` }, ['ForeignSPIFFEID']],
  [{ spiffeIDTemplate: `${ID}-other/{{ slice .PoolName 0 20 }}` }, ['SPIFFEIDRenderFailed']],
])('refuses in %j only what is wrong for any pool, while the objective is missing', (spec, codes) => {
  const orphan = binding('llm', 'chat', { poolRef: undefined, ...spec });
  const errors = check([orphan], { trustDomain: 'example.org' }).filter(
    ({ severity }) => severity === 'error',
  );
  expect(errors.map(({ code }) => code)).toEqual(codes);
});

it('shows no ID that was computed from the name of a pool that is not known yet', () => {
  const spiffeIDTemplate = `${ID}/{{ slice .PoolName 0 2 }}`;
  const orphan = binding('llm', 'chat', { poolRef: undefined, spiffeIDTemplate });
  expect(explainBindings([orphan], { trustDomain: 'example.org' })[0].spiffeID).toBeFalsy();
});

it('renders a long list anew for each binding that shares it, as through a YAML anchor', () => {
  const spec = {
    workloadSelectorTemplates: Array.from({ length: 20 }, (_, n) => `a:${n}{{ .BindingName }}`),
  };
  const objects = [pool('llm', 'vllm'), ...bound('llm', 'a', spec), ...bound('llm', 'b', spec)];
  expect(explainBindings(objects, {}).map(({ selectors }) => selectors[0])).toEqual(['a:0a', 'a:0b']);
});

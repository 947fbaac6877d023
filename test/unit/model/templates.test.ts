import { expect, it } from 'vitest';
import { check, explainBindings } from '../../../src/index.js';
import { bound, clusterSpiffeId, pool } from '../../support/objects.js';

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
  ['{{ if .Mode }}x{{ end }}', 'uses "{{ if .Mode }}". Only fields'],
  ['{{ .Mode | lower }}', 'uses "{{ .Mode | lower }}"'],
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
  '{{ printf "%s}}" .Anything }}',
  '{{ range .PodSpec.Containers }}{{ .Name }}{{ end }}',
])("does not deny SPIRE's template %s", (action) => {
  const findings = check([
    clusterSpiffeId('x', { spiffeIDTemplate: `spiffe://example.org/{{ .PodMeta.Namespace }}/${action}` }),
  ]);
  expect(findings).toEqual([]);
});

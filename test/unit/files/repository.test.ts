import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { binding, bound, clusterSpiffeId, container, pool } from '../../support/objects.js';
import { checkFiles, checkIn, folderOf, yaml } from '../../support/repository.js';

const SOUND = yaml(pool('llm', 'vllm'), ...bound('llm', 'chat'));
const COPY = yaml(...bound('llm', 'copy'));
const WEB = clusterSpiffeId('web');

describe('a file in a folder', () => {
  it.each([
    ['a broken manifest of another kind', 'apiVersion: v1\nkind: Service\nspec: ['],
    ['binary data', 'ab\0c'],
    [
      'a template that refers to a pool',
      'kind: HTTPRoute\nmetadata:\n  name: {{ .Values.a }}-b\nspec:\n  ref:\n    kind: InferencePool',
    ],
    [
      "a template of SPIRE's CRD",
      '{{- if .Values.crds }}\nkind: CustomResourceDefinition\nmetadata: {}\nspec:\n  names:\n    kind: ClusterSPIFFEID',
    ],
    ['a kind of ours in a comment', '# apiVersion: spire.spiffe.io/v1alpha1\n# kind: ClusterSPIFFEID\na: ['],
    ['a repeated key in another kind', 'apiVersion: v1\nkind: ConfigMap\ndata: {a: b, a: c}'],
    [
      'a repeated key in a test of ours',
      'asserts:\n- has: { apiVersion: spire.spiffe.io/v1alpha1, kind: ClusterSPIFFEID }\n  has: {}',
    ],
    [
      'a snippet that quotes ours',
      '{ // a\n"body": ["apiVersion: spire.spiffe.io/v1alpha1", "kind: ClusterSPIFFEID"]}',
    ],
    [
      'a script that quotes ours',
      'job:\n\tscript: |\n    apiVersion: spire.spiffe.io/v1alpha1\n    kind: ClusterSPIFFEID',
    ],
    ['a reference in values', 'kind: InferencePool\nname: vllm'],
    ['an array of something else', '[{"kind": "Pod", "metadata": {}}]'],
    ['nothing', ''],
  ])('is skipped when it holds %s', async (_what, content) => {
    expect(await checkFiles({ 'a.yaml': SOUND, 'b.yaml': content }, '--strict')).toMatchObject({
      exit: 0,
      summary: { objects: 3 },
    });
  });

  it.each([
    ['a static entry', 'kind: ClusterStaticEntry\nspec: ['],
    ['a federation', 'kind: "ClusterFederatedTrustDomain"\nspec: ['],
    ['JSON', JSON.stringify(WEB).slice(0, -1)],
    ['a List', `${yaml({ kind: 'List', items: [WEB] })}\t- x`],
    ['a kind without its colon', yaml(WEB).replace('kind:', 'kind')],
    ["SPIRE's template without quotes", `${yaml(WEB)}  hint: {{ .PodMeta.Name }}-a`],
    [
      "SPIRE's template as a whole value without quotes",
      `${yaml(WEB)}  dnsNameTemplates:\n  - {{ .PodMeta.Name }}`,
    ],
    ['a variable and a real fault', `${yaml(WEB)}  hint: \${HINT}\n   a: b`],
    ['another document beside ours', `${yaml(WEB)}---\nkind: Service\nspec: [`],
    ['a stray NUL', `${yaml(WEB)}\0`],
  ])('exits with 2 when it is broken and may be ours: %s', async (_what, content) => {
    expect(await checkFiles({ 'b.yaml': content })).toMatchObject({
      exit: 2,
      failures: [{ file: 'b.yaml' }],
    });
  });

  it.each([
    `{{- if .Values.on }}\n${yaml(WEB)}{{- end }}\n---\n{{ include "more" . }}: x: y`,
    `{{- range $name := list "a" }}\n---\n${yaml(WEB).replace('name: web', 'name: {{ $name }}')}{{- end }}`,
    `${yaml(WEB)}  dnsNameTemplates: ['{{ "{{" }} .PodMeta.Name }}']`,
    yaml(WEB).replace('kind: ClusterSPIFFEID', 'kind: {{ .Values.kind }}'),
  ])('gets one warning when it is a Helm template of ours: %j', async (content) => {
    const files = { 'chart/Chart.yaml': 'name: a', 'chart/templates/a.yaml': content };
    expect(await checkFiles(files)).toMatchObject({ exit: 0, codes: ['UnrenderedTemplate'] });
  });

  it('is skipped when it is a link to nowhere', async () => {
    const folder = folderOf({ 'a.yaml': SOUND });
    symlinkSync('gone', join(folder, 'b.yaml'));
    expect((await checkIn(folder, '.')).exit).toBe(0);
  });

  it('exits with 2 whatever it holds, once it is named as well', async () => {
    expect((await checkFiles({ 'a.json': '{' }, 'a.json')).exit).toBe(2);
  });
});

describe('what kubectl would refuse or lose', () => {
  const as = (apiVersion, kind) => ({ apiVersion, kind, metadata: { name: 'a' }, spec: {} });

  it.each([
    ['spire.spiffe.io/v1alpha1', 'clusterspiffeid'],
    ['spire.spiffe.io/v1alpha1', 'ClusterStaticEntries'],
    ['spire.spiffe.io/v1alpha1', 'SpiffeID'],
    ['spire.spiffe.io/v1alpha1', 'RegistrationEntry'],
    ['kleym.sonda.red/v1alpha1', 'IdentityBinding'],
    ['spire.spiffe.io/v1alpha1', undefined],
    ['spiffe.io/v1alpha1', 'ClusterStaticEntry'],
    ['spire.spife.io/v1alpha1', 'ClusterSPIFEID'],
    ['v1', 'ClusterFederatedTrustDomain'],
    ['kleym.sonda.io/v1alpha1', 'InferenceIdentityBinding'],
    ['gateway.networking.k8s.io/v1', 'InferencePool'],
    ['inference.networking.k8s.io/v1alpha2', 'InferencePool'],
    ['llm-d.io/v1alpha2', 'InferenceObjective'],
    [undefined, 'InferencePool'],
  ])('includes the near miss %s %s', async (apiVersion, kind) => {
    expect((await checkFiles({ 'a.yaml': as(apiVersion, kind) })).codes).toEqual(['UnknownKind']);
  });

  it.each([
    ['spire.spiffe.io/v1alpha1', 'ControllerManagerConfig'],
    ['inference.networking.x-k8s.io/v1alpha2', 'InferenceModel'],
    ['inference.networking.x-k8s.io/v1alpha1', 'InferencePoolImport'],
    ['inference.networking.k8s.io/v2', 'InferencePool'],
    ['spiffeid.spiffe.io/v1beta1', 'SpiffeID'],
    ['serving.example.com/v1', 'InferencePool'],
  ])('does not include %s %s', async (apiVersion, kind) => {
    expect((await checkFiles({ 'a.yaml': as(apiVersion, kind) })).codes).toEqual([]);
  });

  it.each([
    ['in JSON', JSON.stringify(WEB, null, 2).replace('"spec": {', '"spec": {},\n"spec": {'), 11],
    ['when the object that is left is not ours', `${yaml(WEB)}apiVersion: v1\nkind: ConfigMap`, 9],
  ])('includes a repeated key %s', async (_where, content, line) => {
    expect((await checkFiles({ 'a.yaml': content })).findings).toMatchObject([
      { code: 'DuplicateKey', line },
    ]);
  });

  it.each([
    [
      'JSON that turns into another kind',
      JSON.stringify(WEB).replace(/}$/, ',"apiVersion":"v1","kind":"Service"}'),
      'DuplicateKey',
    ],
    ['items with no kind', yaml({ items: [WEB] }), 'BareArray'],
    ...['null', '[]', '{}\n'].map((content) => [`only ${content}`, content, 'EmptyInput']),
  ])('includes %s', async (_what, content, code) => {
    expect((await checkFiles({ 'a.yaml': content })).codes).toEqual([code]);
  });

  it("does not include the items in a chart's values", async () => {
    expect((await checkFiles({ 'values-prod.yaml': { items: [WEB] } })).codes).toEqual([]);
  });

  it('does not include an escaped apostrophe', async () => {
    const { findings } = await checkFiles({ 'a.yaml': `${yaml(WEB)}  "it\\'s": a` });
    expect(findings).toMatchObject([{ message: expect.stringMatching(/it's.* is not a known field/) }]);
  });

  it('does not include a key that overrides a merged one', async () => {
    expect((await checkFiles({ 'a.yaml': `${yaml(WEB)}  <<: { ttl: 1h }\n  ttl: 2h` })).codes).toEqual([]);
  });

  it('includes an unknown code in the annotation of a pool', async () => {
    const object = pool('llm', 'vllm');
    object.metadata.annotations = { 'svidgate/allow': 'PossibleOverlap, identityoverlap' };
    expect((await checkFiles({ 'a.yaml': object })).findings).toMatchObject([
      { code: 'UnknownAllowCode', message: expect.stringContaining('Did you mean "IdentityOverlap"?') },
    ]);
  });
});

describe('leaving files out', () => {
  const files = { 'a.yaml': SOUND, 'app/old/copy.yaml': COPY };

  it.each(['old', 'old/', 'app/old/**', '**/copy.yaml', './app', 'c*.yaml'])(
    'works with --exclude %s',
    async (glob) => {
      expect((await checkFiles(files, '--exclude=other', '--exclude', glob)).summary).toMatchObject({
        objects: 3,
      });
    },
  );

  it('takes a pattern from the folder that is named too, and applies it to a file that is', async () => {
    const folder = folderOf(files);
    expect((await checkIn(folderOf({}), folder, '--exclude=app/old')).summary.objects).toBe(3);
    expect((await checkIn(folder, 'a.yaml', 'app/old/copy.yaml', '--exclude=old')).summary.objects).toBe(3);
  });

  it.each([
    [{ '.gitignore': 'old/' }, ['.'], 3],
    [{ 'app/.gitignore': '/old' }, ['.'], 3],
    [{ '.gitignore': '/old' }, ['.'], 5],
    [{ '.gitignore': 'copy.*', 'app/.gitignore': '!copy.yaml' }, ['.'], 5],
    [{ '.gitignore': 'copy.yaml' }, ['app'], 0],
    [{ '.gitignore': 'old/' }, ['app/old'], 2],
    [{ '.gitignore': 'app/old/*' }, ['app/old'], 2],
    [{ '.gitignore': 'copy.yaml' }, ['app/old/copy.yaml'], 2],
  ])('honours %j for %j', async (ignores, paths, objects) => {
    expect(
      (await checkIn(folderOf({ ...files, ...ignores, '.git/HEAD': '' }), ...paths)).summary.objects,
    ).toBe(objects);
  });
});

describe('a variable', () => {
  const judge = (...objects) => checkFiles({ 'a.yaml': yaml(...objects) }, '--trust-domain=example.org');
  const around = [pool('llm', 'vllm'), bound('llm', 'chat')[0]];

  it.each([
    { spiffeIDTemplate: 'spiffe://$TRUST_DOMAIN/web' },
    { spiffeIDTemplate: 'spiffe://${ENV:=dev}.example.org/${APP}' },
    { spiffeIDTemplate: '${ID}' },
    { spiffeIDTemplate: 'spiffe://${REST}' },
    { spiffeIDTemplate: '${PREFIX}/web' },
    { ttl: '${MINUTES}m', admin: '${ADMIN}', className: '$(CLASS)' },
    { podSelector: { matchLabels: { '${KEY}': '${VALUE}' } }, federatesWith: ['${PEER}'] },
    { podSelector: '${SELECTOR}' },
    { spiffeIDTemplate: 'spiffe://example.org/{{ .PodMeta.Namespace }}/{{ .PodMeta.Labels.${KEY} }}' },
    { spiffeIDTemplate: 'spiffe://example.org/{{ ${FIELD} }}' },
  ])('is unknown text in a ClusterSPIFFEID: %j', async (spec) => {
    expect(
      (await judge(clusterSpiffeId('${NAME}', { spiffeIDTemplate: 'spiffe://example.org/a', ...spec })))
        .codes,
    ).toEqual([]);
  });

  it.each([
    binding('llm', 'chat', { serviceAccountName: '${ACCOUNT}', mode: '${MODE}' }),
    binding('llm', 'chat', { poolRef: { name: '${POOL}' } }),
    binding('llm', 'chat', { poolRef: { name: 'vllm', group: '${GROUP}' } }),
    binding('llm', 'chat', { spiffeIDTemplate: 'spiffe://${DOMAIN}/ns/${NS}/chat' }),
    binding('llm', 'chat', { workloadSelectorTemplates: ['k8s:ns:${NS}', 'k8s:sa:${ACCOUNT}'] }),
    binding('${NS}', 'chat', {
      workloadSelectorTemplates: ['k8s:ns:llm'],
      spiffeIDTemplate: 'spiffe://example.org/ns/llm/a',
    }),
  ])('is unknown text in a binding: $spec', async (object) => {
    expect((await judge(...around, object)).codes).toEqual([]);
  });

  it('may name the pool that a binding needs, or be its selector', async () => {
    expect((await judge(pool('llm', '${POOL}'), ...bound('llm', 'chat'))).codes).toEqual([]);
    expect((await judge(pool('llm', 'vllm', '${LABELS}' as any), ...bound('llm', 'chat'))).codes).toEqual([]);
  });

  it.each([
    [{ spiffeIDTemplate: 'spiffe://${DOMAIN}/${APP}/{{ .PodSpec.Namespace }}' }, 'InvalidTemplate'],
    [{ spiffeIDTemplate: 'spiffe://${DOMAIN}/spire/a' }, 'InvalidSPIFFEID'],
    [{ spiffeIDTemplate: 'spiffe://other.example/${APP}' }, 'InvalidSPIFFEID'],
    [{ spiffeIDTemplate: 'spiffe://example.org/5$' }, 'InvalidSPIFFEID'],
    [{ hint: '${HINT}', ttl: '1 day' }, 'InvalidSpec'],
    [{ tll: '${TTL}' }, 'InvalidSpec'],
  ])('hides no fault beside it: %j', async (spec, code) => {
    expect((await judge(clusterSpiffeId('${NAME}', spec))).codes).toContain(code);
  });

  it('has one value, so that two bindings collide in it, and is shown as it was written', async () => {
    const spec = { serviceAccountName: '${ACCOUNT}' };
    const { findings } = await judge(
      pool('${NS}', 'vllm'),
      ...bound('${NS}', 'a', spec),
      ...bound('${NS}', 'b', spec),
    );
    expect(findings[0]).toMatchObject({
      code: 'IdentityCollision',
      severity: 'error',
      message: expect.stringContaining('"${NS}/b"'),
      object: { namespace: '${NS}' },
    });
  });

  it.each([
    ['${NAME}', '{{ .PodMeta.Labels.${KEY} }}'],
    ['${NAME:-${APP}}', '{{ .PodMeta.Labels.app_$KEY }}'],
    ['${NAME:-$APP}', '{{ .PodMeta.Labels.$(KEY) }}'],
    ['${A:-${B:-${C}}}', '${A:-${B:-${C}}}'],
  ])('may be %s in a flow map, beside %s in a template', async (name, last) => {
    const text = `apiVersion: spire.spiffe.io/v1alpha1
kind: ClusterSPIFFEID
metadata: { name: ${name} }
spec:
  spiffeIDTemplate: spiffe://example.org/ns/{{ .PodMeta.Namespace }}/${last}`;
    expect(await checkFiles({ 'a.yaml': text })).toMatchObject({ codes: [], summary: { objects: 1 } });
  });

  it('has another value with another modifier', async () => {
    const [a, b] = ['${C%%-*}', '${C##*-}'].map((name) => container(name));
    expect(
      (await judge(pool('llm', 'vllm'), ...bound('llm', 'a', a), ...bound('llm', 'b', b))).codes,
    ).toEqual([]);
  });

  it('may be the version of an object', async () => {
    expect((await judge({ ...WEB, apiVersion: 'spire.spiffe.io/${VERSION}' })).codes).toEqual([]);
  });

  it('may stand in a kustomization', async () => {
    const files = {
      'kustomization.yaml':
        'namespace: pr-$N\nresources: [a.yaml]\nimages: [{ name: a, newTag: ${TAG} }]\npatches: [{ path: p.yaml }]',
      'a.yaml': SOUND,
      'p.yaml': { ...WEB, spec: { ttl: '1h' } },
    };
    expect(await checkFiles(files)).toMatchObject({ codes: [], summary: { objects: 3 } });
  });

  it('may stand where YAML allows no brace, or alone on a line', async () => {
    const text = `${yaml(WEB)}  podSelector: { matchLabels: { app: \${APP} } }\n\${MORE}\n`;
    expect(await checkFiles({ 'a.yaml': text })).toMatchObject({ exit: 0, summary: { objects: 1 } });
    const withDefault = `${yaml(WEB)}  dnsNameTemplates: [\${NAME:=a.example}]\n`;
    expect(await checkFiles({ 'a.yaml': withDefault })).toMatchObject({ exit: 0, summary: { objects: 1 } });
  });

  it('may bring the field that a warning misses, when it is alone on a line', async () => {
    const fixed = yaml({ ...WEB, metadata: { name: 'web' } });
    expect((await checkFiles({ 'a.yaml': fixed })).codes).toEqual(['UnconfinedIdentity']);
    expect((await checkFiles({ 'a.yaml': `${fixed}  \${SELECTORS}\n` })).codes).toEqual([]);
  });
});

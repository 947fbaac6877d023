import { hash } from 'node:crypto';
import { expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { binding, bound, container, objective, pool, POOL_ONLY, variant } from '../../support/objects.js';
import { succeed, svidgate } from '../../support/process.js';
import { folderOf, yaml } from '../../support/repository.js';

const ID = 'spiffe://example.org/ns/llm/objective/chat';
const ARN = 'arn:aws:rolesanywhere:eu-west-1:111122223333:trust-anchor/0a1b2c3d-1111-2222-3333-444455556666';
const ONE = [pool('llm', 'vllm'), ...bound('llm', 'chat')];
const many = (count) => [
  ...ONE,
  ...Array.from({ length: count - 1 }, (_, n) => bound('llm', `b${n}`, container(`c${n}`))).flat(),
];

const pipe = (args, objects) =>
  svidgate(args, { input: objects.map((each) => JSON.stringify(each)).join('\n') });
const render = (objects, ...args) => pipe(['render', '-', '--trust-domain=example.org', ...args], objects);
const json = async (...args: Parameters<typeof render>) => JSON.parse(await succeed(render(...args)));
const manifests = async (...args: Parameters<typeof render>) =>
  parseAllDocuments(await succeed(render(...args)), { version: '1.1' }).map((each) => each.toJS());

it('prints the managed ClusterSPIFFEID', async () => {
  expect(
    await manifests(
      [pool('llm', 'vllm', { gpu: 'on' }), ...bound('llm', 'chat')],
      '--clusterspiffeid-class-name=spire',
    ),
  ).toEqual([
    {
      apiVersion: 'spire.spiffe.io/v1alpha1',
      kind: 'ClusterSPIFFEID',
      metadata: {
        name: `kleym-llm-chat-objective-${hash('sha1', ID).slice(0, 8)}`,
        labels: {
          'kleym.sonda.red/managed-by': 'kleym',
          'kleym.sonda.red/binding-name': 'chat',
          'kleym.sonda.red/binding-namespace': 'llm',
          'spire.spiffe.io/class-name': 'spire',
        },
      },
      spec: {
        className: 'spire',
        spiffeIDTemplate: ID,
        namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'llm' } },
        podSelector: { matchLabels: { gpu: 'on' } },
        workloadSelectorTemplates: [
          'k8s:container-name:server',
          'k8s:ns:llm',
          'k8s:pod-label:gpu:on',
          'k8s:sa:vllm',
        ],
        hint: 'llm/chat',
        fallback: false,
      },
    },
  ]);
});

it('cuts long names to 63 characters, without a doubled dash, and keeps them apart', async () => {
  const stem = `${'a'.repeat(38)}.${'b'.repeat(40)}`;
  const [first, second] = await manifests([
    ONE[0],
    binding('llm', `${stem}1`, POOL_ONLY),
    binding('llm', `${stem}2`, POOL_ONLY),
  ]);
  expect(first.metadata.name).toBe(
    `kleym-llm-${'a'.repeat(38)}-pool-${hash('sha1', 'spiffe://example.org/ns/llm/pool/vllm').slice(0, 8)}`,
  );
  expect(second.metadata.name).not.toBe(first.metadata.name);
  expect(first.metadata.labels['kleym.sonda.red/binding-name']).toHaveLength(63);
  expect(second.metadata.labels).not.toEqual(first.metadata.labels);
});

it('gives a binding the same name under --binding, when two names clash', async () => {
  const clashing = ['a.b', 'a-b'].map((name, n) =>
    binding('llm', name, { objectiveRef: { name: 'chat' }, ...container(`c${n}`) }),
  );
  const objects = [pool('llm', 'vllm'), objective('llm', 'chat'), ...clashing];
  expect(await manifests(objects, '--binding=llm/a.b')).toEqual([(await manifests(objects))[1]]);
});

it('pins an AWS trust policy to the exact IDs and the anchor', async () => {
  const { Version, Statement } = await json(
    many(2),
    '--format=aws-trust-policy',
    `--trust-anchor-arn=${ARN}`,
  );
  expect(Version).toBe('2012-10-17');
  expect(Statement).toEqual([
    {
      Effect: 'Allow',
      Principal: { Service: 'rolesanywhere.amazonaws.com' },
      Action: ['sts:AssumeRole', 'sts:TagSession', 'sts:SetSourceIdentity'],
      Condition: {
        StringEquals: { 'aws:PrincipalTag/x509SAN/URI': ['spiffe://example.org/ns/llm/objective/b0', ID] },
        ArnEquals: { 'aws:SourceArn': ARN },
      },
    },
  ]);
});

it("says when a policy passes IAM's default quota", async () => {
  expect(await render(many(50), '--format=aws-trust-policy', `--trust-anchor-arn=${ARN}`)).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('default quota of 2048'),
  });
});

it('binds a Vault role and an Entra credential to the exact subject', async () => {
  expect(await json(many(2), '--binding=llm/chat', '--format=vault-role', '--audience=vault')).toEqual({
    role_type: 'jwt',
    user_claim: 'sub',
    bound_audiences: ['vault'],
    bound_subject: ID,
  });
  const long = [
    ONE[0],
    objective('llm', 'chat'),
    binding('llm', `a.${'b'.repeat(250)}`, { objectiveRef: { name: 'chat' } }),
  ];
  expect(await json(long, '--format=entra-credential', '--issuer=https://oidc.example.org')).toEqual({
    name: expect.stringMatching(/^[a-z0-9][\w-]{2,119}$/),
    issuer: 'https://oidc.example.org',
    subject: ID,
    audiences: ['api://AzureADTokenExchange'],
  });
});

it.each([
  [1, 'IdentityCollision', [...ONE, ...bound('llm', 'copy')], []],
  [2, 'cannot render "llm/chat"', ONE.slice(1), []],
  [2, 'found no binding "llm/other"', ONE, ['--binding=llm/other']],
  [2, 'needs --parent-id', ONE, ['-o', 'spire-entries']],
  [2, 'a node alias', ONE, ['--format=spire-entries', '--parent-id=spiffe://example.org/spire/server']],
  [
    2,
    'outside the trust domain',
    ONE,
    ['--format=spire-entries', '--parent-id=spiffe://other.example/agent'],
  ],
  [
    2,
    'has a wildcard',
    ONE,
    ['--format=aws-trust-policy', `--trust-anchor-arn=${ARN.replace('eu-west-1', '*')}`],
  ],
  [
    2,
    'is malformed',
    ONE,
    ['--format=aws-trust-policy', `--trust-anchor-arn=${ARN.replace('trust-anchor', 'profile')}`],
  ],
  [2, 'IAM allows at most 8192', many(200), ['--format=aws-trust-policy', `--trust-anchor-arn=${ARN}`]],
  [2, 'choose with --binding', many(2), ['--format=vault-role', '--audience=vault']],
  [2, 'must be the https URL', ONE, ['--format=entra-credential', '--issuer=https://*.example.org']],
  [2, 'limit of 600', ONE, ['--format=entra-credential', `--issuer=https://example.org/${'a'.repeat(600)}`]],
])('renders nothing, and exits with %i: %s', async (code, cause, objects, args) => {
  expect(await render(objects, ...args)).toEqual({
    code,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});

it('asks for a trust domain', async () => {
  expect(await pipe(['render', '-'], ONE)).toEqual({
    code: 2,
    stdout: '',
    stderr: 'svidgate: render needs --trust-domain\n',
  });
});

it('explains a binding from files, with its findings and peers', async () => {
  const explanation = JSON.parse(
    await succeed(
      pipe(
        ['explain', 'llm/chat', '-', '--trust-domain=example.org', '-o', 'json'],
        [...ONE, binding('llm', 'copy')],
      ),
    ),
  );
  expect(explanation).toMatchObject({
    objective: { name: 'chat', group: 'llm-d.ai', found: true },
    pool: { name: 'vllm', group: 'inference.networking.k8s.io', found: true },
    spiffeID: ID,
    selectors: expect.arrayContaining(['k8s:container-name:server']),
    findings: [{ code: 'IdentityCollision' }],
    peers: [{ name: 'copy' }],
  });
});

it("renders and explains a variant with kleym's ID, selectors and name", async () => {
  const id = 'spiffe://example.org/ns/llm/sa/vllm/inference/pool/vllm/variant/canary';
  const objects = [ONE[0], binding('llm', 'canary', variant('canary'))];
  const selectors = [
    'k8s:ns:llm',
    'k8s:pod-label:app:vllm',
    'k8s:pod-label:identity.kleym.sonda.red/variant:canary',
    'k8s:sa:vllm',
  ];
  const [{ metadata, spec }] = await manifests(objects);
  expect(metadata.name).toBe(`kleym-llm-canary-pool-${hash('sha1', id).slice(0, 8)}`);
  expect(spec).toMatchObject({
    spiffeIDTemplate: id,
    hint: 'llm/canary',
    workloadSelectorTemplates: selectors,
  });
  expect(spec.podSelector).toEqual({ matchLabels: { app: 'vllm' } });
  const explained = await succeed(
    pipe(['explain', 'llm/canary', '-', '--trust-domain=example.org', '-o', 'json'], objects),
  );
  expect(JSON.parse(explained)).toMatchObject({ spiffeID: id, selectors, findings: [] });
});

it.each([
  ['a patch', 'patch.yaml', yaml({ ...binding('llm', 'chat'), $patch: 'delete' })],
  [
    'a Helm template',
    'chart/templates/a.yaml',
    yaml(binding('llm', 'NAME')).replace('NAME', '{{ .Values.name }}'),
  ],
])('prints nothing beside %s, unless it is excluded', async (_what, name, text) => {
  const cwd = folderOf({ 'all.yaml': yaml(...ONE), 'chart/Chart.yaml': 'name: a\n', [name]: text });
  const args = ['render', '.', '--trust-domain=example.org'];
  expect(await svidgate(args, { cwd })).toMatchObject({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining('unpatched or incomplete'),
  });
  expect(await succeed(svidgate([...args, '--exclude', name], { cwd }))).toContain(ID);
});

it('explains no binding that is excluded', async () => {
  const cwd = folderOf({ 'all.yaml': yaml(...ONE) });
  const explain = async (glob) =>
    (await svidgate(['explain', 'llm/chat', '.', '--exclude', glob], { cwd })).code;
  expect([await explain('other.yaml'), await explain('all.yaml')]).toEqual([0, 2]);
});

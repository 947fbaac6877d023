import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Ajv from 'ajv-draft-04';
import { expect, it } from 'vitest';
import { sarifReport } from '../../../src/report/sarif.js';
import { textReport } from '../../../src/report/text.js';
import { binding, bound, clusterSpiffeId, pool } from '../../support/objects.js';
import { MAIN, ROOT, run, svidgate } from '../../support/process.js';
import { folderOf, yaml } from '../../support/repository.js';

const SOUND = yaml(pool('llm', 'vllm'), ...bound('llm', 'chat'));
const COLLIDING = `${SOUND}---\n${yaml(...bound('llm', 'copy'))}`;
const WARNED = yaml(binding('llm', 'early'));
const BROKEN = 'kind: ClusterStaticEntry\nspec: [';

function check(files, ...args) {
  return svidgate(['check', '.', ...args], { cwd: folderOf(files) });
}

it.each([
  [0, 'a clean set', SOUND, []],
  [0, 'a warning', WARNED, []],
  [1, 'a warning under --strict', WARNED, ['--strict']],
  [1, 'an error', COLLIDING, []],
  [
    1,
    'two manifests with one generateName',
    `${WARNED}---\n${WARNED}`.replaceAll('name: early\nspec', 'generateName: a-\nspec'),
    [],
  ],
  [1, 'a name that ends in a dash', WARNED.replace('name: early', 'name: early-'), []],
  [0, 'an error under --enforcement=warn', COLLIDING, ['--enforcement=warn']],
  [2, 'a missing path', SOUND, ['missing.yaml']],
  [2, 'an unknown flag', SOUND, ['--nonsense']],
])('exits with %i for %s', async (code, _what, content, args) => {
  expect((await check({ 'a.yaml': content }, ...args)).code).toBe(code);
});

it('shows the file, the line, the offending text and the fix, without colour in a pipe', async () => {
  const { stdout } = await check({
    'a.yaml': SOUND.replace('serviceAccountName: vllm', 'serviceAccountName: V'),
  });
  expect(stdout).toBe(`a.yaml:36: error InvalidServiceAccountName
  36 |   serviceAccountName: V
  binding "llm/chat": spec.serviceAccountName "V" is no Kubernetes name. Use lower-case letters, digits, "-" and ".".
  Read more: svidgate codes InvalidServiceAccountName

3 objects in 1 file: 1 error, 0 warnings
`);
});

it('colours a report when asked to', () => {
  const report: any = {
    findings: [{ severity: 'error', code: 'InvalidSpec', message: 'm', related: [] }],
    notes: [],
    summary: {},
  };
  expect(textReport(report, true)).toContain('\x1b[31merror InvalidSpec\x1b[0m');
});

it('checks the other files when one is broken, and exits with 2', async () => {
  const { code, stdout, stderr } = await check({ 'a.yaml': BROKEN, 'b.yaml': COLLIDING }, '-o', 'json');
  expect(code).toBe(2);
  expect(stderr).toMatch(/^svidgate: a\.yaml:2: is not valid YAML: .*\n$/);
  const { findings, unreadable, summary } = JSON.parse(stdout);
  expect(unreadable).toEqual([
    { file: 'a.yaml', line: 2, message: expect.stringContaining('not valid YAML') },
  ]);
  expect(findings[0].related).toMatchObject([{ name: 'copy', file: 'b.yaml', line: 54 }]);
  expect(summary).toEqual({ files: 2, objects: 5, errors: 2, warnings: 0 });
  expect(Object.keys(findings[0])).toEqual([
    'code',
    'severity',
    'message',
    'object',
    'related',
    'file',
    'line',
  ]);
});

it('reads standard input, with -n for objects that name no namespace', async () => {
  const input = `${SOUND}---\n${yaml(binding(undefined as any, 'copy'))}`;
  expect((await svidgate(['check', '-'], { input })).code).toBe(0);
  expect((await svidgate(['check', '-', '-n', 'llm'], { input })).stdout).toContain('<stdin>:');
  expect((await svidgate(['check', '-', '-n', 'llm'], { input })).code).toBe(1);
});

it('never lets an object collide with its own copy', async () => {
  expect(
    (
      await check(
        {
          'base.yaml': SOUND,
          'overlay.yaml': SOUND,
        },
        '--strict',
      )
    ).code,
  ).toBe(0);
});

it('says so when it finds nothing', async () => {
  expect((await check({ 'a.yaml': 'kind: ConfigMap' })).stderr).toContain(
    'found no binding, pool, objective or ClusterSPIFFEID',
  );
});

it('gives classless objects our class under --default-class-name, as the webhook would', async () => {
  const [files, flags] = [
    { 'a.yaml': yaml(clusterSpiffeId('x')) },
    ['--strict', '--clusterspiffeid-class-name=ours'],
  ];
  expect([
    (await check(files, ...flags)).code,
    (await check(files, ...flags, '--default-class-name')).code,
  ]).toEqual([1, 0]);
});

it('writes SARIF that its published schema accepts', async () => {
  const schema = JSON.parse(
    readFileSync(
      createRequire(import.meta.url).resolve('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'),
      'utf8',
    ),
  );
  const validate = new Ajv({ strict: false, validateFormats: false, unicodeRegExp: false }).compile(schema);
  const log = JSON.parse(
    (await check({ 'my file.yaml': COLLIDING, 'b.yaml': BROKEN }, '-o', 'sarif')).stdout,
  );
  expect(validate(log), JSON.stringify(validate.errors)).toBe(true);
  expect(validate({ ...log, version: '3' })).toBe(false);
  expect(log.runs[0].invocations[0].executionSuccessful).toBe(false);
  expect(log.runs[0].results[0]).toMatchObject({
    ruleId: 'IdentityCollision',
    level: 'error',
    locations: [
      { physicalLocation: { artifactLocation: { uri: 'my%20file.yaml' }, region: { startLine: 30 } } },
    ],
  });
});

it('writes GitHub annotations', async () => {
  const { stdout } = await check({ 'a,b.yaml': COLLIDING }, '-o', 'github');
  expect(stdout).toMatch(
    /^::error file=a%2Cb\.yaml,line=30,title=IdentityCollision::binding "llm\/chat" selects/,
  );
});

it.each(['text', 'json', 'sarif', 'github', 'junit'])('keeps hostile names as text in %s', async (format) => {
  const hostile = 'x\n::stop-commands::\x1b[2J\x9b\u202e';
  const { stdout, stderr } = await check(
    { [`${hostile}.yaml`]: yaml(binding('llm', hostile)), [`${hostile}.json`]: BROKEN },
    '-o',
    format,
  );
  expect(stdout).toContain('stop-commands');
  expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]|\u202e|^\s*::stop-commands/mu);
});

it.each(['text', 'json', 'github', 'junit'])(
  'prints no file name as a workflow command in %s',
  async (format) => {
    const names = ['::error::a', '  ::error::b', '##[error]c', 'd ##vso[task.complete]'];
    const files = names.flatMap((name, n) => [
      [`${name}.yaml`, yaml(...bound('llm', `b${n}`), pool('llm', 'vllm'))],
      [`${name}.json`, BROKEN],
    ]);
    const { stdout, stderr } = await check(Object.fromEntries(files), '-o', format);
    expect(stdout).toContain('error::b');
    expect(stdout + stderr).not.toMatch(/^\s*::error::|##(?:vso)?\[/m);
    if (format === 'json') {
      expect(JSON.parse(stdout).findings.map(({ file }) => file)).toContain('##[error]c.yaml');
    }
  },
);

it.skipIf(!existsSync('/dev/full')).each(['check examples', '--help'])(
  'says in one line that the disk is full: %s',
  async (args) => {
    const result = await run('sh', ['-c', `"$0" "$1" ${args} > /dev/full`, process.execPath, MAIN], {
      cwd: ROOT,
    });
    expect(result).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^svidgate: cannot write the output: ENOSPC.*\n$/),
    });
  },
);

it('names every unreadable file to a reader that comes late', async () => {
  const missing = Array.from({ length: 1000 }, (_, n) => `/nonexistent/${'x'.repeat(100)}${n}.yaml`);
  const script = '"$0" "$@" 2>&1 | (sleep 3; cat)';
  const { stdout } = await run('sh', ['-c', script, process.execPath, MAIN, 'plan', ...missing]);
  expect(stdout.match(/does not exist/g)).toHaveLength(missing.length);
});

it('shows where the other object of a finding is', async () => {
  const { stdout } = await check({ 'a.yaml': SOUND, 'b.yaml': yaml(...bound('llm', 'copy')) });
  expect(stdout).toContain('  See a.yaml:30 for InferenceIdentityBinding llm/chat\n');
});

it('says which comparisons a passing run skipped', async () => {
  const files = { 'a.yaml': yaml(clusterSpiffeId('x', { className: 'c' })) };
  expect((await check(files)).stdout).toMatch(
    /^note: Without --trust-domain.*\nnote: Without --clusterspiffeid-class-name/,
  );
  expect(
    (await check(files, '--trust-domain=example.org', '--clusterspiffeid-class-name=c')).stdout,
  ).not.toContain('note');
});

it('writes JUnit, in which a warning fails only under --strict', async () => {
  const files = { 'a&b.yaml': `${COLLIDING}---\n${yaml(binding('other', 'early'))}`, 'c.yaml': BROKEN };
  const { stdout } = await check(files, '-o', 'junit');
  expect(stdout).toContain('<testsuite name="svidgate" tests="5" failures="2" errors="1">');
  expect(stdout).toContain(
    'file="a&#38;b.yaml" line="30"><failure type="IdentityCollision" message="binding &#34;llm/chat',
  );
  expect((await check(files, '-o', 'junit', '--strict')).stdout).toContain('failures="4"');
  expect((await check({ 'a.yaml': SOUND }, '-o', 'junit')).stdout).toContain('tests="1" failures="0"');
});

it('doubles braces in SARIF, explains each rule, and gives an object from a cluster a location', () => {
  const object = { kind: 'ClusterSPIFFEID', namespace: '', name: 'web' };
  const finding = { code: 'InvalidTemplate', severity: 'error', message: '{{ .X }}', object, related: [] };
  const [{ tool, results }] = JSON.parse(
    sarifReport({ findings: [finding], failures: [], notes: [] } as any, '1'),
  ).runs;
  expect(results[0].message.text).toBe('{{{{ .X }}}}');
  expect(results[0].locations[0].physicalLocation).toEqual({
    artifactLocation: { uri: 'cluster/ClusterSPIFFEID/web' },
    region: { startLine: 1 },
  });
  for (const { id, fullDescription, help } of tool.driver.rules) {
    expect(fullDescription.text).toMatch(/\. \w/);
    expect(help.text).toContain(`svidgate codes ${id}`);
  }
});

it('loads neither the Kubernetes client nor fastify', async () => {
  /** The bundle names each library's files in comments. */
  async function loaded(...args) {
    const { stderr } = await run(process.execPath, [MAIN, 'check', ...args], {
      env: { ...process.env, NODE_DEBUG: 'esm' },
    });
    const chunks = [...new Set(stderr.match(/dist\/bin\/[\w-]+\.js/g))].map((chunk) =>
      readFileSync(join(ROOT, chunk), 'utf8'),
    );
    return [...new Set(chunks.join('').match(/^\/\/ node_modules\/(@[\w-]+\/)?[\w-]+/gm))].join();
  }
  expect(await loaded(join(ROOT, 'examples'))).not.toMatch(/client-node|fastify/);
  expect(await loaded('--cluster', '--kubeconfig=/nonexistent')).toContain('client-node');
});

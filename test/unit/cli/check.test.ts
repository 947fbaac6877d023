import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Ajv from 'ajv-draft-04';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { textReport } from '../../../src/report/text.js';
import { binding, bound, clusterSpiffeId, container, pool } from '../../support/objects.js';
import { MAIN, ROOT, run, svidgate, tempFolder } from '../../support/process.js';

const yaml = (...objects) => objects.map((each) => stringify(each)).join('---\n');
const SOUND = yaml(pool('llm', 'vllm'), ...bound('llm', 'chat'));
const COLLIDING = `${SOUND}---\n${yaml(...bound('llm', 'copy'))}`;
const WARNED = yaml(binding('llm', 'early'));

function check(files, ...args) {
  const cwd = tempFolder();
  for (const [name, content] of Object.entries<string>(files)) writeFileSync(join(cwd, name), content);
  return svidgate(['check', '.', ...args], { cwd });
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

3 objects in 1 file: 1 error, 0 warnings
`);
});

it('colours a report when asked to', () => {
  const report: any = { findings: [{ severity: 'error', code: 'InvalidSpec', message: 'm' }], summary: {} };
  expect(textReport(report, true)).toContain('\x1b[31merror InvalidSpec\x1b[0m');
});

it('checks the other files when one is broken, and exits with 2', async () => {
  const { code, stdout, stderr } = await check({ 'a.yaml': 'a: 1\nb: [', 'b.yaml': COLLIDING }, '-o', 'json');
  expect(code).toBe(2);
  expect(stderr).toMatch(/^svidgate: a\.yaml:2: is not valid YAML: .*\n$/);
  const { findings, summary } = JSON.parse(stdout);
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
          'patched.yaml': yaml(binding('llm', 'chat', container('b'))),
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
  const log = JSON.parse((await check({ 'my file.yaml': COLLIDING, 'b.yaml': '{' }, '-o', 'sarif')).stdout);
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

it.each(['text', 'json', 'sarif', 'github'])('keeps hostile names as text in %s', async (format) => {
  const hostile = 'x\n::stop-commands::\x1b[2J\x9b\u202e';
  const { stdout, stderr } = await check(
    { [`${hostile}.yaml`]: yaml(binding('llm', hostile)), [`${hostile}.json`]: '{' },
    '-o',
    format,
  );
  expect(stdout).toContain('stop-commands');
  expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]|\u202e|^\s*::stop-commands/mu);
});

it('loads neither the Kubernetes client nor fastify', async () => {
  const loaded = async (...args) =>
    (await run(process.execPath, [MAIN, 'check', ...args], { env: { ...process.env, NODE_DEBUG: 'esm' } }))
      .stderr;
  expect(await loaded(join(ROOT, 'examples'))).not.toMatch(/client-node|fastify/);
  expect(await loaded('--cluster', '--kubeconfig=/nonexistent')).toContain('client-node');
});

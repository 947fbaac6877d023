import { join } from 'node:path';
import { afterEach, expect, it, vi } from 'vitest';
import { binding, bound, pool } from '../../support/objects.js';
import { svidgate } from '../../support/process.js';
import { checkFiles, checkIn, folderOf, yaml } from '../../support/repository.js';

const SOUND = yaml(pool('llm', 'vllm'), ...bound('llm', 'chat'));
const CUSTOM = SOUND.replace(
  'serviceAccountName',
  'spiffeIDTemplate: spiffe://example.org/ns/llm/a\n  serviceAccountName',
);

afterEach(() => vi.unstubAllEnvs());

it('takes flags from the nearest file above, unless a variable or a flag gives them', async () => {
  const cwd = join(
    folderOf({ '.svidgate.yaml': 'trust-domain: other.example', 'a/b/c.yaml': CUSTOM }),
    'a/b',
  );
  expect((await checkIn(cwd, '.')).codes).toEqual(['InvalidSPIFFEID']);
  expect((await checkIn(cwd, '.', '--trust-domain=example.org')).codes).toEqual([]);
  expect((await checkIn(cwd, '.', '--no-config')).codes).toEqual([]);
  vi.stubEnv('SVIDGATE_TRUST_DOMAIN', 'example.org');
  expect((await checkIn(cwd, '.')).codes).toEqual([]);
});

it("starts its patterns at its own folder, and adds the flag's", async () => {
  const folder = folderOf({
    'ci/x.yaml': 'exclude: [a/one.yaml]',
    'ci/a/one.yaml': SOUND,
    'ci/a/two.yaml': SOUND,
    'ci/a/three.yaml': SOUND,
  });
  expect(
    (await checkIn(join(folder, 'ci/a'), '.', '--config=../x.yaml', '--exclude=two.*')).summary.files,
  ).toBe(1);
});

it.each([
  ['strict: true', [], 1, 2],
  ['severity: { TargetPoolNotFound: error }', [], 1, 2],
  ['severity: { TargetPoolNotFound: error }', ['--enforcement=warn'], 0, 2],
  ['strict: yes\nseverity: { TargetPoolNotFound: off, TargetObjectiveNotFound: "off" }', [], 0, 0],
  ['# nothing yet', [], 0, 2],
])('reads %j beside %j', async (config, args, exit, count) => {
  const outcome = await checkFiles({ '.svidgate.yaml': config, 'a.yaml': binding('llm', 'early') }, ...args);
  expect([outcome.exit, outcome.codes.length]).toEqual([exit, count]);
});

it.each([
  ['trust-domian: a', 'Did you mean "trust-domain"?'],
  ['trustDomain: spiffe://a', 'without spiffe://'],
  ['output: xml', 'Allowed choices are text'],
  ['strict: maybe', 'Use true or false'],
  ['namespace: [a]', 'one plain value'],
  ['severity: { MaskedEntries: off }', 'Did you mean "MaskedEntry"?'],
  ['severity: { MaskedEntry: fatal }', 'error, warning or off'],
  ['kubeconfig: ./k', 'can run programs'],
  ['strict: true\nstrict: false', ':2: gives a key twice'],
  ['strict: [', ':1: is not valid YAML'],
  ['- strict', 'must be a map'],
])('refuses %j', async (config, cause) => {
  await expect(checkFiles({ '.svidgate.yaml': config })).rejects.toThrow(cause);
});

it("gives other commands the settings that they share, and not check's format", async () => {
  const cwd = folderOf({
    '.svidgate.yaml': 'trust-domain: file.example\noutput: sarif\nstrict: true',
    'a.yaml': SOUND,
  });
  for (const args of [
    ['explain', 'llm/chat', '.'],
    ['render', '.'],
  ]) {
    expect(await svidgate([...args, '--no-color'], { cwd })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('spiffe://file.example/'),
    });
  }
});

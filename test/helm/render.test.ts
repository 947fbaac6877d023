import { delimiter } from 'node:path';
import { afterEach, beforeAll, expect, it, vi } from 'vitest';
import { helmBinaries, kubernetesBinaries } from '../support/binaries.js';
import { binding, bound, clusterSpiffeId, container, pool } from '../support/objects.js';
import { svidgate } from '../support/process.js';
import { checkFiles, folderOf, yaml } from '../support/repository.js';
import { deployment } from '../support/workloads.js';

let tools: string;
// The first run builds them.
beforeAll(
  async () => void (tools = [await helmBinaries(), await kubernetesBinaries()].join(delimiter)),
  1_800_000,
);
afterEach(() => vi.unstubAllEnvs());

function render(files, path = tools) {
  vi.stubEnv('PATH', path);
  return checkFiles(files, '--render');
}

const chart = (folder, names) => ({
  [`${folder}/Chart.yaml`]: { apiVersion: 'v2', name: 'models', version: '1.0.0' },
  [`${folder}/values.yaml`]: { names },
  [`${folder}/templates/pool.yaml`]: pool('llm', 'vllm'),
  [`${folder}/templates/bindings.yaml`]: `{{- range .Values.names }}\n---\n${yaml(...bound('llm', 'NAME')).replaceAll('NAME', '{{ . }}')}{{- end }}`,
});

it('judges what helm renders, and points at the template', async () => {
  expect((await render(chart('-chart', ['a', 'b']))).findings).toMatchObject([
    { code: 'IdentityCollision', file: '-chart/templates/bindings.yaml', line: 1 },
    { code: 'IdentityCollision' },
  ]);
});

it('judges each chart alone, a subchart with its parent, and no library', async () => {
  const library = { 'lib/Chart.yaml': { apiVersion: 'v2', name: 'lib', version: '1.0.0', type: 'library' } };
  const files = {
    ...chart('one', ['a']),
    ...chart('two', ['b']),
    ...chart('two/charts/sub', []),
    ...library,
  };
  expect(await render(files)).toMatchObject({ exit: 0, codes: [], summary: { objects: 7 } });
});

const OVERLAYS = {
  'base/kustomization.yaml': { resources: ['all.yaml'] },
  'base/all.yaml': yaml(pool('llm', 'vllm'), ...bound('llm', 'a'), ...bound('llm', 'b', container('other'))),
  'dev/kustomization.yaml': { resources: ['../base'] },
  'prod/kustomization.yaml': { resources: ['../base'], namespace: 'prod', patches: [{ path: 'patch.yaml' }] },
  'prod/patch.yaml': { ...binding('llm', 'b'), spec: container('server') },
};

it('finds with kubectl kustomize the collision that a patch makes', async () => {
  expect((await checkFiles(OVERLAYS)).exit).toBe(0);
  expect((await render(OVERLAYS)).findings).toMatchObject([
    { code: 'IdentityCollision', file: 'prod/kustomization.yaml', object: { namespace: 'prod' } },
    { code: 'IdentityCollision' },
  ]);
});

it("exits with 2 and the tool's own words when a root does not render, and checks the rest", async () => {
  const files = {
    ...chart('chart', []),
    'chart/templates/x.yaml': '{{ required "set a host" .Values.host }}',
    'app/kustomization.yaml': { resources: ['gone.yaml'] },
    'plain.yaml': pool('llm', 'vllm'),
  };
  expect(await render(files)).toMatchObject({
    exit: 2,
    summary: { objects: 1 },
    failures: [
      { file: 'app/kustomization.yaml', message: expect.stringContaining('gone.yaml') },
      { file: 'chart/Chart.yaml', message: expect.stringContaining('set a host') },
    ],
  });
});

it('names the tool that is missing', async () => {
  expect(
    (await render({ ...chart('chart', []), 'app/kustomization.yaml': '' }, '/nonexistent')).failures,
  ).toMatchObject([
    { message: expect.stringContaining('neither kustomize nor kubectl') },
    { message: expect.stringContaining('helm is not on the PATH') },
  ]);
});

it('plans what kustomize builds of each side', async () => {
  const side = (name, fields) => ({ [`${name}/kustomization.yaml`]: { resources: ['../base'], ...fields } });
  const cwd = folderOf({
    'base/kustomization.yaml': { resources: ['all.yaml'] },
    'base/all.yaml': yaml(
      deployment('llm', 'vllm'),
      clusterSpiffeId('mesh', { podSelector: { matchLabels: { mesh: 'istio' } } }),
    ),
    ...side('old', { commonLabels: { mesh: 'istio' } }),
    ...side('new', {}),
  });
  const args = 'plan new --from old --render --fail-on loss'.split(' ');
  expect(await svidgate(args, { cwd, env: { PATH: tools } })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('2 containers left with no identity'),
  });
});

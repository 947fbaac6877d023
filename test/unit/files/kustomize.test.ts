import { expect, it } from 'vitest';
import { Sources } from '../../../src/files/load.js';
import { bound, clusterSpiffeId, pool } from '../../support/objects.js';
import { checkFiles, checkIn, folderOf, yaml } from '../../support/repository.js';

const BASE = {
  'base/kustomization.yaml': { resources: ['pool.yaml'] },
  'base/pool.yaml': pool('llm', 'vllm'),
};
const PATCH = { ...clusterSpiffeId('web'), spec: { ttl: '1h' } };

/** A kustomization with one binding, which collides with that of every other. */
const overlay = (folder, fields: any = {}) => ({
  [`${folder}/kustomization.yaml`]: { ...fields, resources: [...(fields.resources ?? []), 'binding.yaml'] },
  [`${folder}/binding.yaml`]: yaml(...bound('llm', folder.split('/').at(-1))),
});
const OVERLAYS = {
  ...BASE,
  ...overlay('dev', { resources: ['../base'] }),
  ...overlay('prod', { resources: ['../base'] }),
};

it('does not compare two overlays of one base', async () => {
  expect(await checkFiles(OVERLAYS)).toMatchObject({ codes: [], summary: { objects: 5 } });
});

it('does not compare the kustomizations in a folder of clusters', async () => {
  expect(
    (
      await checkFiles({
        'pool.yaml': pool('llm', 'vllm'),
        ...overlay('clusters/a'),
        ...overlay('clusters/b'),
      })
    ).codes,
  ).toEqual([]);
});

/** One colliding binding in each file. */
const plain = (...names) =>
  Object.fromEntries(names.map((name) => [`${name}.yaml`, yaml(...bound('llm', name.split('/').at(-1)))]));

it.each([
  ['two clusters', plain('clusters/dev/a', 'clusters/prod/b'), '.', []],
  ['two clusters, in their folder', plain('envs/dev/a', 'envs/prod/b'), 'envs pool.yaml', []],
  ['one cluster', plain('clusters/dev/a', 'clusters/dev/more/b', 'clusters/prod/c'), '.', ['a', 'b']],
  ['a cluster and none', plain('clusters/a', 'clusters/dev/b', 'clusters/prod/c'), '.', ['a', 'a', 'b', 'c']],
  ['clusters that are named', plain('envs/dev/a', 'envs/prod/b'), 'envs/dev envs/prod pool.yaml', ['a', 'b']],
  ['other folders', plain('teams/x/a', 'teams/y/b'), '.', ['a', 'b']],
  [
    'two clusters, one with a kustomization',
    { ...plain('clusters/dev/a', 'clusters/prod/b'), ...overlay('clusters/prod/c') },
    '.',
    ['b', 'c'],
  ],
])('compares plain files that go to one cluster: %s', async (_, files, paths, colliding) => {
  const folder = folderOf({ ...files, 'pool.yaml': pool('llm', 'vllm') });
  const { findings } = await checkIn(folder, ...paths.split(' '));
  expect(findings.map(({ severity, code, object }) => `${severity} ${code} ${object.name}`).sort()).toEqual(
    colliding.map((name) => `error IdentityCollision ${name}`),
  );
});

it('compares what one kustomization brings together', async () => {
  const files = {
    ...BASE,
    ...overlay('a'),
    ...overlay('b'),
    Kustomization: { resources: ['base', 'a', 'b'] },
  };
  expect(await checkFiles(files)).toMatchObject({
    exit: 1,
    codes: ['IdentityCollision', 'IdentityCollision'],
  });
});

it('only warns of a conflict between kustomizations that have nothing in common', async () => {
  expect(await checkFiles({ ...BASE, ...overlay('a'), ...overlay('b') })).toMatchObject({
    exit: 0,
    codes: ['IdentityCollision', 'IdentityCollision'],
  });
});

it('compares a plain file with each overlay', async () => {
  const { findings } = await checkFiles({ ...OVERLAYS, 'extra.yaml': yaml(...bound('llm', 'extra')) });
  expect(findings.map(({ object, related }) => `${object.name}+${related[0].name}`).sort()).toEqual([
    'dev+extra',
    'extra+dev',
    'extra+prod',
    'prod+extra',
  ]);
});

it('reports a fault in a base once', async () => {
  const files = {
    ...OVERLAYS,
    'base/pool.yaml': yaml(pool('llm', 'vllm'), clusterSpiffeId('web', { ttl: 'x', className: 'c' })),
  };
  const flags = '--clusterspiffeid-class-name=c';
  expect((await checkFiles(files, flags)).codes.filter((code) => code === 'InvalidSpec')).toHaveLength(1);
  const moved = { ...files, ...overlay('dev', { resources: ['../base'], namespace: 'dev' }) };
  expect((await checkFiles(moved, flags)).codes.filter((code) => code === 'InvalidSpec')).toHaveLength(1);
});

it('applies the outermost namespace, to a base outside the inputs too', async () => {
  const folder = folderOf({
    ...BASE,
    ...overlay('team', { namespace: 'inner', resources: ['../base'] }),
    ...overlay('prod', { namespace: 'outer', bases: ['../team'] }),
  });
  expect((await checkIn(folder, 'prod')).findings).toMatchObject([
    { code: 'IdentityCollision', object: { namespace: 'outer' }, related: [{ file: 'team/binding.yaml' }] },
    { code: 'IdentityCollision' },
  ]);
});

it.each([
  { patches: [{ path: '../x/y/z/p.yaml' }] },
  { patchesStrategicMerge: ['../x/y/z/p.yaml'] },
  { kind: 'Component', patches: [{ path: '../x/y/z/p.yaml', target: { kind: 'ClusterSPIFFEID' } }] },
])('skips a patch, and says so: %j', async (kustomization) => {
  expect(await checkFiles({ 'prod/kustomization.yml': kustomization, 'x/y/z/p.yaml': PATCH })).toMatchObject({
    codes: [],
    notes: [expect.stringContaining('"x/y/z/p.yaml" were not applied')],
  });
});

const TARGET = { kind: 'ClusterSPIFFEID' };
const SETS_ID = { ...PATCH, spec: { spiffeIDTemplate: 'spiffe://example.org/web' } };

it.each([
  [{ patches: [{ path: 'id.yaml' }] }, []],
  [{ patchesStrategicMerge: [yaml(SETS_ID)] }, []],
  [{ patches: [{ target: TARGET, patch: '- { op: replace, path: /spec/spiffeIDTemplate, value: x }' }] }, []],
  [{ patches: [{ patch: yaml({ ...PATCH, $patch: 'delete' }) }] }, []],
  [{ replacements: [{ targets: [{ select: TARGET, fieldPaths: ['spec.spiffeIDTemplate'] }] }] }, []],
  [{ transformers: [yaml({ kind: 'PatchTransformer', path: 'id.yaml' })] }, []],
  [{ transformers: [yaml({ kind: 'PatchStrategicMergeTransformer', paths: ['id.yaml'] })] }, []],
  [{ namePrefix: 'p-', patches: [{ path: 'id.yaml', target: { name: 'p-web' } }] }, []],
  [{ patches: [{ patch: yaml(PATCH) }] }, ['InvalidSPIFFEID']],
  [{ patches: [{ path: 'id.yaml', target: { ...TARGET, name: 'other' } }] }, ['InvalidSPIFFEID']],
])('judges a blank in a base only if no patch fills it in: %j', async (fields, codes) => {
  const files = {
    'kustomization.yaml': { resources: ['web.yaml'], ...fields },
    'web.yaml': clusterSpiffeId('web', { spiffeIDTemplate: 'REPLACE_ME' }),
    'id.yaml': SETS_ID,
  };
  expect((await checkFiles(files, '--exclude=id.yaml')).codes).toEqual(codes);
});

it.each([
  [{}, ['ForeignSPIFFEID']],
  [{ components: ['component'] }, []],
  [{ components: ['component'], namespace: 'other' }, ['ForeignSPIFFEID']],
  [{ transformers: ['move.yaml'] }, []],
  [
    { patches: [{ target: { name: '.*' }, patch: '- { op: add, path: /metadata/namespace, value: llm }' }] },
    [],
  ],
])('judges no ID against a namespace that kustomize replaces: %j', async (fields, codes) => {
  const files = {
    'kustomization.yaml': { resources: ['all.yaml'], ...fields },
    'all.yaml': yaml(
      pool('a', 'vllm'),
      ...bound('a', 'chat', { spiffeIDTemplate: 'spiffe://example.org/ns/llm/x' }),
    ),
    'component/kustomization.yaml': { kind: 'Component', namespace: 'llm' },
    'move.yaml': { kind: 'NamespaceTransformer', metadata: { namespace: 'llm' } },
  };
  expect((await checkFiles(files)).codes).toEqual(codes);
});

it("finds the controller's settings behind a generated ConfigMap", async () => {
  const files = {
    'kustomization.yaml': { resources: ['all.yaml'], configMapGenerator: [{ files: ['a=config.yaml'] }] },
    'all.yaml': yaml(pool('llm', 'vllm'), ...bound('llm', 'chat')),
    'config.yaml': { kind: 'ControllerManagerConfig', ignoreNamespaces: ['llm'] },
  };
  expect((await checkFiles(files)).codes).toEqual(['NamespaceIgnored']);
});

it('only warns of a collision that a patch may settle', async () => {
  const patch = yaml({ ...bound('llm', 'b')[1], spec: { containerDiscriminator: { value: 'other' } } });
  const files = {
    ...BASE,
    ...overlay('a'),
    ...overlay('b'),
    Kustomization: { resources: ['base', 'a', 'b'], patches: [{ patch }] },
  };
  const { exit, findings } = await checkFiles(files);
  expect([exit, findings[0].message]).toEqual([0, expect.stringContaining('--render tells')]);
});

it('knows a patch by a kustomization above the inputs', async () => {
  const folder = folderOf({
    'kustomization.yaml': { patches: [{ path: 'a/b/p.yaml' }] },
    'a/b/p.yaml': PATCH,
  });
  expect((await checkIn(folder, 'a/b/p.yaml', '--strict')).exit).toBe(0);
});

it('survives kustomizations that are broken or include each other', async () => {
  const files = {
    'a/kustomization.yaml': { resources: ['../b', 'gone.yaml', 7, 'https://example.org/base'] },
    'b/kustomization.yaml': { resources: ['../a', 'pool.yaml'] },
    'b/pool.yaml': pool('llm', 'vllm'),
    'c/kustomization.yaml': 'resources: [',
  };
  expect(await checkFiles(files)).toMatchObject({ exit: 0, summary: { objects: 1 } });
});

it('hands over the other kinds that a command asks for, in their namespace and without patches', async () => {
  const deployment = { apiVersion: 'apps/v1', kind: 'Deployment', metadata: { name: 'web' } };
  const folder = folderOf({
    'kustomization.yaml': { namespace: 'shop', resources: ['web.yaml'], patches: [{ path: 'patch.yaml' }] },
    'web.yaml': deployment,
    'patch.yaml': deployment,
    'broken.yaml': 'kind: Deployment\nspec: [',
  });
  const taken: any[] = [];
  const { failures } = await Sources.load([folder], {
    also: { kinds: ['Deployment'], take: (each) => taken.push(each) },
  });
  expect(taken).toEqual([{ ...deployment, metadata: { name: 'web', namespace: 'shop' } }]);
  expect(failures).toHaveLength(1);
});

import { expect, it } from 'vitest';
import { clusterSpiffeId } from '../../support/objects.js';
import { checkFiles, yaml } from '../../support/repository.js';

const config = (settings = {}) => ({
  apiVersion: 'spire.spiffe.io/v1alpha1',
  kind: 'ControllerManagerConfig',
  trustDomain: 'example.org',
  className: 'main',
  ...settings,
});
const configMap = (settings = {}) => ({
  apiVersion: 'v1',
  kind: 'ConfigMap',
  metadata: { namespace: 'spire', name: 'controller' },
  data: { 'config.yaml': yaml(config(settings)) },
});
const foreign = clusterSpiffeId('a', { className: 'main', spiffeIDTemplate: 'spiffe://other.example/a' });

it('denies by the trust domain of --controller-config, and says where the settings are from', async () => {
  const outcome = await checkFiles({ 'a.yaml': foreign, settings: config() }, '--controller-config=settings');
  expect(outcome).toMatchObject({ exit: 1, codes: ['InvalidSPIFFEID'] });
  expect(outcome.notes).toEqual(["The settings of SPIRE's controller are from settings."]);
});

it('only warns by the trust domain of a ConfigMap among the inputs', async () => {
  const outcome = await checkFiles({ 'a.yaml': foreign, 'b.yaml': configMap() });
  expect(outcome).toMatchObject({ exit: 0, codes: ['InvalidSPIFFEID'] });
  expect(outcome.notes[0]).toContain('ConfigMap "spire/controller" among the inputs');
});

it('does not warn of a classless object that the controller watches', async () => {
  const codes = async (watchClassless) =>
    (await checkFiles({ 'a.yaml': clusterSpiffeId('a'), 'b.yaml': config({ watchClassless }) })).codes;
  expect([await codes(false), await codes(true)]).toEqual([['ClassNotWatched'], []]);
});

it.each([
  ['differ', { 'b.yaml': config(), 'c.yaml': config({ className: 'edge' }) }],
  ['hold a variable', { 'b.yaml': config({ className: '${CLASS}' }) }],
])('goes on without settings that %s, and says so', async (_why, files) => {
  const outcome = await checkFiles({ 'a.yaml': foreign, ...files });
  expect(outcome).toMatchObject({ exit: 0, codes: [] });
  expect(outcome.notes[0]).toContain('were not used');
});

it('passes over a ConfigMap that is broken, or a Helm template', async () => {
  const files = {
    'a.yaml': foreign,
    'b.yaml': `${yaml(configMap())}  - [`,
    'chart/Chart.yaml': 'name: a\n',
    'chart/templates/c.yaml': yaml(configMap({ className: 'NAME' })).replace('NAME', '{{ .Values.a }}'),
  };
  expect(await checkFiles(files)).toMatchObject({ exit: 0, codes: [], failures: [] });
});

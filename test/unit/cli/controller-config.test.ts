import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { loadController } from '../../../src/cli/controller-config.js';
import { ignoredBy } from '../../../src/model/controller.js';
import { tempFolder } from '../../support/process.js';

const config = (settings) => ({
  apiVersion: 'spire.spiffe.io/v1alpha1',
  kind: 'ControllerManagerConfig',
  ...settings,
});
const configMap = (name, settings) => ({
  kind: 'ConfigMap',
  metadata: { namespace: 'spire', name },
  data: { 'config.yaml': stringify(config(settings)) },
});

function fromFile(content, inputs: object[] = []) {
  const controllerConfig = join(tempFolder(), 'config.yaml');
  writeFileSync(controllerConfig, typeof content === 'string' ? content : stringify(content));
  return loadController({ controllerConfig }, { policy: {}, inputs });
}

it('prefers the file to the inputs, and the inputs to the flags', async () => {
  const inputs = [configMap('a', { className: 'input' })];
  const policy = { className: 'flag', trustDomain: 'example.org' };
  for (const content of [
    config({ className: 'file' }),
    configMap('b', { className: 'file' }),
    { className: 'file' },
  ]) {
    expect(await fromFile(content, inputs)).toMatchObject({
      source: 'file',
      controller: { className: 'file' },
    });
  }
  expect(await loadController({}, { policy, inputs })).toMatchObject({
    origin: 'ConfigMap "spire/a" among the inputs',
    controller: { className: 'input', trustDomain: 'example.org' },
  });
  expect(await loadController({}, { policy })).toMatchObject({ source: 'defaults', controller: policy });
});

it('picks among several controllers by class, and says so when it cannot', async () => {
  const inputs = [
    configMap('a', { className: 'a' }),
    configMap('b', { className: 'b', watchClassless: true }),
  ];
  expect((await loadController({}, { policy: { className: 'b' }, inputs })).controller.watchClassless).toBe(
    true,
  );
  expect((await loadController({}, { policy: {}, inputs })).problem).toContain(
    'differ between ConfigMap "spire/a" and',
  );
});

it("passes over another operator's ControllerManagerConfig", async () => {
  const inputs = [configMap('a', { apiVersion: 'controller-runtime.sigs.k8s.io/v1alpha1' })];
  expect((await loadController({}, { policy: {}, inputs })).source).toBe('defaults');
});

it('reads ignoreNamespaces as unanchored Go regular expressions, without backtracking', async () => {
  const { controller } = await fromFile(
    config({ ignoreNamespaces: ['openshift-*', '(?i)^CI\\z', '^(a+)+$', '[[:digit:]]{3}'] }),
  );
  const names = ['my-openshift', 'ci', 'ci2', `${'a'.repeat(62)}b`, 'x123', 'kube-system'];
  expect(names.filter((name) => ignoredBy(controller, name))).toEqual(['my-openshift', 'ci', 'x123']);
});

it.each([
  [config({ ignoreNamespaces: ['(?!a)'] }), 'ignoreNamespaces has "(?!a)", which Go cannot read'],
  [config({ watchClassless: 'maybe' }), 'watchClassless must be true or false'],
  [config({ trustDomain: 'Example.org' }), 'is no trust domain'],
  [{ kind: 'Pod' }, 'is no ControllerManagerConfig'],
  ['', 'is no ControllerManagerConfig'],
  ['a: [', 'cannot be read'],
])('refuses the file %j', async (content, message) => {
  await expect(fromFile(content)).rejects.toThrow(message);
});

import { beforeAll, beforeEach, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { helm } from '../support/helm.js';
import { bindingNames, gone, outputs, settled } from '../support/inspect.js';
import { binding, objective, pool, protecting, replacing } from '../support/objects.js';
import { eventually, succeed, type Result } from '../support/process.js';
import { folderOf, yaml } from '../support/repository.js';
import { describeCluster } from '../support/suite.js';

/** The exit code, and the codes that Helm printed. */
function printed({ code, stderr }: Result) {
  return [code, ...new Set(stderr.match(/(?<=Warning: |denied the request: )\w+/g))];
}

describeCluster("someone else's release, with a pool, an objective and a binding", {}, (cluster) => {
  let ns: string;
  const named = (name: string) => binding(ns, name, { objectiveRef: { name: 'chat' } });
  const settings = () => ({
    apiVersion: 'v1',
    kind: 'ConfigMap',
    metadata: { namespace: ns, name: 'settings' },
  });
  const inRelease = (...args: string[]) => helm(cluster, [...args, '-n', ns]);
  const unprotect = async () =>
    must(await cluster.api.patch(named('chat'), { metadata: { annotations: { 'svidgate/protect': null } } }));

  function release(one: object) {
    const chart = folderOf({
      'Chart.yaml': { apiVersion: 'v2', name: 'models', version: '1.0.0' },
      'templates/all.yaml': yaml(pool(ns, 'vllm'), objective(ns, 'chat'), settings(), one),
    });
    return inRelease('upgrade', '--install', 'models', chart, '--wait', '--timeout=60s');
  }

  async function isLeftAlone(name: string) {
    await settled(cluster.api, named(name));
    await eventually(async () => {
      expect(await bindingNames(cluster.api, ns)).toEqual([name]);
      expect(await outputs(cluster.api, ns)).toMatchObject([{ spec: { hint: `${ns}/${name}` } }]);
    });
  }

  async function install(one: object) {
    await succeed(release(one));
    await isLeftAlone('chat');
  }

  beforeAll(async () => (await cluster.install()).serve());
  beforeEach(async () => void (ns = await cluster.namespace(false)));

  it('installs with warnings, because Helm creates the binding first, and uninstalls completely', async () => {
    expect(printed(await release(named('chat')))).toEqual([
      0,
      'TargetObjectiveNotFound',
      'TargetPoolNotFound',
    ]);
    await isLeftAlone('chat');
    await succeed(inRelease('uninstall', 'models'));
    await gone(cluster.api, named('chat'));
    expect(await outputs(cluster.api, ns)).toEqual([]);
  });

  it('renames the binding in one upgrade, once it says what it replaces', async () => {
    await install(named('chat'));
    expect(printed(await release(named('talk')))).toEqual([1, 'IdentityCollision']);
    await isLeftAlone('chat');
    expect(printed(await release(replacing('chat', named('talk'))))).toEqual([0, 'WaitingForHandover']);
    await isLeftAlone('talk');
  });

  it('cannot roll a rename back, but can upgrade to the old name', async () => {
    await install(named('chat'));
    await succeed(release(replacing('chat', named('talk'))));
    await isLeftAlone('talk');
    expect(printed(await inRelease('rollback', 'models'))).toEqual([1, 'IdentityCollision']);
    await isLeftAlone('talk');
    // After the refused rollback, Helm would never delete `talk`. This puts it back in the release.
    await succeed(release(named('talk')));
    await succeed(release(replacing('talk', named('chat'))));
    await isLeftAlone('chat');
  });

  it('finishes the rename of a protected binding once the protection is removed', async () => {
    await install(protecting(named('chat')));
    const renamed = replacing('chat', named('talk'));
    expect(printed(await release(renamed))).toEqual([1, 'WaitingForHandover', 'IdentityRevoked']);
    await settled(cluster.api, named('chat'));
    await unprotect();
    await succeed(release(renamed));
    await isLeftAlone('talk');
  });

  it('is not uninstalled until the protection is removed', async () => {
    await install(protecting(named('chat')));
    expect(await inRelease('uninstall', 'models')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('failed to delete release'),
    });
    await isLeftAlone('chat');
    expect(await cluster.api.get(settings())).toBeUndefined();
    await unprotect();
    await succeed(inRelease('uninstall', 'models'));
    await gone(cluster.api, named('chat'));
  });
});

import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { VERSION } from '../../src/cli/version.js';
import { doc } from '../support/docs.js';
import { variablesOf } from '../support/helm.js';
import { outcome, settled } from '../support/inspect.js';
import { MANIFESTS } from '../support/manifests.js';
import { binding, bound } from '../support/objects.js';
import { ROOT, run, succeed, tempFolder } from '../support/process.js';
import { Replica } from '../support/replica.js';
import { describeCluster } from '../support/suite.js';

const storage = tempFolder();
const STORAGE = [`--root=${storage}/root`, `--runroot=${storage}/run`, '--storage-driver=vfs'];
// Needs no privileges beyond a mount namespace, and shares the machine's loopback.
const ISOLATION = '--isolation=chroot';

const output = async (command: string, ...args: string[]) => (await succeed(run(command, args))).trim();
const buildah = (...args: string[]) => output('buildah', ...STORAGE, ...args);

/** So that no image registry is needed: this machine's node, npm, sh and env, under the base's name. */
async function standInForBase() {
  const root = tempFolder();
  chmodSync(root, 0o755);
  const copy = (from: string, to: string) => cpSync(realpathSync(from), join(root, to), { recursive: true });
  const programs = {
    '/usr/bin/node': process.execPath,
    '/bin/sh': '/bin/sh',
    '/usr/bin/env': '/usr/bin/env',
  };
  for (const [to, from] of Object.entries(programs)) {
    copy(from, to);
    for (const library of (await output('ldd', from)).match(/\/\S+/g)!) copy(library, library);
  }
  copy(join(realpathSync(await output('sh', '-c', 'command -v npm')), '../..'), '/usr/lib/npm');
  symlinkSync('../lib/npm/bin/npm-cli.js', join(root, 'usr/bin/npm'));
  mkdirSync(join(root, 'tmp'));

  const base = await buildah('from', 'scratch');
  await buildah('copy', base, root, '/');
  const registry = await output('npm', 'config', 'get', 'registry');
  const env = [
    'PATH=/usr/bin:/bin',
    'npm_config_cache=/cache',
    'npm_config_offline=true',
    `npm_config_registry=${registry}`,
  ];
  await buildah('config', ...env.map((each) => `--env=${each}`), base);
  await buildah('commit', '--rm', base, /^FROM (\S+)$/m.exec(doc('Dockerfile'))![1]);
}

describeCluster('the image', {}, (cluster) => {
  let container: string;
  let config: any;
  let app: string;

  beforeAll(async () => {
    await standInForBase();
    // `npm ci` has filled it.
    const cache = `--volume=${await output('npm', 'config', 'get', 'cache')}:/cache`;
    await buildah(
      'build',
      ISOLATION,
      '--pull-never',
      cache,
      '--build-arg=REVISION=abc',
      '--tag=svidgate',
      ROOT,
    );
    ({ config } = JSON.parse(await buildah('inspect', '--type=image', 'svidgate')).OCIv1);
    container = await buildah('from', '--pull-never', 'svidgate');
    app = join(await buildah('mount', container), 'app');
  }, 600_000);

  it('is labelled, and holds only the bundle and its licences', () => {
    expect(config.Labels).toMatchObject({
      'org.opencontainers.image.version': VERSION,
      'org.opencontainers.image.revision': 'abc',
    });
    expect(readdirSync(app).sort()).toEqual(['LICENSE', 'dist', 'package.json']);
    expect(readdirSync(join(app, 'dist'))).toEqual(['bin']);
    const licences = readFileSync(join(app, 'dist/bin/THIRD_PARTY_LICENSES'), 'utf8');
    for (const [name, version] of Object.entries<string>(JSON.parse(doc('package.json')).dependencies)) {
      expect(licences).toContain(`===== ${name} ${version} (`);
    }
    expect(licences).toContain('Permission is hereby granted');
  });

  it('runs as a user who cannot write to it', async () => {
    const script = `try { fs.writeFileSync('probe', '') } catch ({ code }) { console.log(String(process.getuid()), code) }`;
    expect(await buildah('run', ISOLATION, container, '--', 'node', '-e', script)).toBe('65532 EACCES');
  });

  it("refuses a collision, with the Deployment's own arguments", async () => {
    await cluster.install();
    const deployment = (await cluster.build(MANIFESTS)).find(({ kind }) => kind === 'Deployment');
    await buildah('copy', container, cluster.kubeconfigFor(cluster.accountToken), '/kubeconfig');
    const env = Object.entries(variablesOf(deployment)).map(([name, value]) => `--env=${name}=${value}`);
    const command = [...config.Entrypoint, ...deployment.spec.template.spec.containers[0].args];
    const replica = new Replica(['--kubeconfig=/kubeconfig', '--shutdown-delay=0'], {}, [
      'buildah',
      ...STORAGE,
      'run',
      ISOLATION,
      ...env,
      container,
      '--',
      ...command,
    ]);
    try {
      await cluster.enlist(replica);
      await cluster.admitting();
      const ns = await cluster.namespace();
      await cluster.api.store(...bound(ns, 'chat'));
      await settled(cluster.api, binding(ns, 'chat'));
      expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision');
    } finally {
      // buildah passes this signal on. SIGKILL would leave the server behind.
      await replica.stop('SIGTERM');
    }
  });
});

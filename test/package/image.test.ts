import { chmodSync, cpSync, existsSync, mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { doc } from '../support/docs.js';
import { outcome, settled } from '../support/inspect.js';
import { binding, bound } from '../support/objects.js';
import { ROOT, run, succeed, tempFolder } from '../support/process.js';
import { Replica } from '../support/replica.js';
import { describeCluster } from '../support/suite.js';

/** Follows the Dockerfile with a folder for each stage's /app, and the local Node for its base image. */
async function replayDockerfile() {
  const stages: string[] = [];
  const image = { app: '', env: {}, user: 0, entrypoint: [] as string[] };
  for (const line of doc('Dockerfile')
    .split('\n')
    .filter((each) => /^[A-Z]/.test(each))) {
    const [instruction, ...words] = line.split(' ');
    if (instruction === 'FROM') mkdirSync((image.app = stages[stages.length] = join(tempFolder(), 'app')));
    else if (instruction === 'RUN') await succeed(run('sh', ['-c', words.join(' ')], { cwd: image.app }));
    else if (instruction === 'ENV') Object.assign(image.env, Object.fromEntries([words[0].split('=')]));
    else if (instruction === 'USER') image.user = parseInt(words[0]);
    else if (instruction === 'ENTRYPOINT') {
      image.entrypoint = JSON.parse(words.join(' ').replace('/app', image.app));
    } else if (instruction === 'COPY') {
      const target = words.pop()!;
      const fromBuild = words[0] === '--from=build' && words.shift();
      for (const source of words) {
        if (!fromBuild) expect(doc('.dockerignore')).toContain(`!${source}\n`);
        const from = fromBuild ? source.replace('/app', stages[0]) : join(ROOT, source);
        cpSync(from, join(image.app, target, target.endsWith('/') ? basename(source) : ''), {
          recursive: true,
          verbatimSymlinks: true,
        });
      }
    } else expect(instruction).toMatch(/^(WORKDIR|EXPOSE|CMD)$/);
  }
  return image;
}

describeCluster("the Dockerfile's steps", {}, (cluster) => {
  it("give a tree that serves as a non-root user, read-only, with the Deployment's own arguments", async () => {
    const { app, env, user, entrypoint } = await replayDockerfile();
    expect(user).toBeGreaterThan(0);
    expect(existsSync(join(app, 'node_modules/typescript'))).toBe(false);

    await cluster.install();
    const deployment = (await cluster.build(join(ROOT, 'manifests'))).find(
      ({ kind }) => kind === 'Deployment',
    );
    const [{ args, env: variables }] = deployment.spec.template.spec.containers;
    for (const { name, value = deployment.metadata.namespace } of variables) env[name] = value;
    const kubeconfig = join(app, '../kubeconfig');
    cpSync(cluster.kubeconfigFor(cluster.accountToken), kubeconfig);
    chmodSync(join(app, '..'), 0o755);
    await succeed(run('chmod', ['-R', 'a-w', app]));

    const asUser = process.getuid!() === 0 ? { uid: user, gid: user } : {};
    const options = {
      cwd: app,
      env: { ...env, PATH: process.env.PATH, SVIDGATE_KUBECONFIG: kubeconfig },
      ...asUser,
    };
    try {
      expect((await run('touch', ['probe'], options)).code).toBe(1);
      const replica = await cluster.enlist(new Replica([], options, [...entrypoint, ...args]));
      await cluster.admitting();
      const ns = await cluster.namespace();
      await cluster.api.store(...bound(ns, 'chat'));
      await settled(cluster.api, binding(ns, 'chat'));
      expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision');
      expect(await replica.stop('SIGTERM')).toBe(0);
    } finally {
      await run('chmod', ['-R', 'u+w', app]);
    }
  });
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { blocks } from '../support/docs.js';
import { ROOT, run, succeed, tempFolder } from '../support/process.js';
import { Replica } from '../support/replica.js';

async function tarball(cwd: string) {
  const name = await succeed(
    run('npm', ['pack', '--silent', '--ignore-scripts', `--pack-destination=${cwd}`], { cwd: ROOT }),
  );
  return join(cwd, name.trim().split('\n').at(-1)!);
}

const SOURCES = [
  ['a tarball', tarball],
  ['the last commit, by git URL', async () => `git+${pathToFileURL(ROOT).href}`],
] as const;

it.each(SOURCES)(
  'installs globally from %s, with no warning of engines or files',
  async (_source, locate) => {
    const prefix = tempFolder();
    const args = ['install', '--global', '--engine-strict', `--prefix=${prefix}`, await locate(prefix)];
    const { code, stderr } = await run('npm', args, { cwd: prefix });
    // npm 11.19 remarks on the `prepare` script, which an install from git needs.
    expect(stderr.replaceAll(/^npm (warn install-scripts|notice).*\n/gm, '')).toBe('');
    expect(code).toBe(0);
    expect(await succeed(run(join(prefix, 'bin/svidgate'), ['check', join(ROOT, 'examples')]))).toContain(
      '0 errors',
    );
  },
);

it.each(SOURCES)('works when installed from %s in an empty folder', async (_source, locate) => {
  const cwd = tempFolder();
  writeFileSync(join(cwd, 'package.json'), '{"type":"module"}');
  await succeed(run('npm', ['install', await locate(cwd)], { cwd }));
  const [binary, examples] = [join(cwd, 'node_modules/.bin/svidgate'), 'node_modules/svidgate/examples'];

  expect(await succeed(run(binary, ['check', examples], { cwd }))).toContain('0 errors, 0 warnings');
  const replica = await new Replica([`--state=${examples}`], { cwd }, [binary, 'serve']).ready();
  const [curl] = /^curl .*$/m.exec(replica.stderr)!;
  expect(await succeed(run('sh', ['-c', curl], { cwd }))).toContain('IdentityCollision');
  await replica.stop();

  const [example] = blocks('docs/reference.md', 'Library', 'ts');
  writeFileSync(join(cwd, 'example.ts'), example);
  await succeed(
    run(join(ROOT, 'node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', 'example.ts'], { cwd }),
  );
  expect(await succeed(run(process.execPath, ['example.js'], { cwd }))).toContain('InvalidTemplate');
});

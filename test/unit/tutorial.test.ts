import { cpSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { doc } from '../support/docs.js';
import { freePort, MAIN, ROOT, run, tempFolder } from '../support/process.js';

const steady = (text: string) => text.replace(/"time":"[^"]*"|"duration":[\d.]+/g, '');

it("the tutorial's commands print what it says", async () => {
  const [cwd, bin] = [tempFolder(), tempFolder()];
  for (const folder of ['docs', 'examples']) {
    cpSync(join(ROOT, folder), join(cwd, folder), { recursive: true });
  }
  // In place of its first command, which installs into the user's own npm.
  symlinkSync(MAIN, join(bin, 'svidgate'));
  const [install, ...steps] = doc('docs/tutorial.md').matchAll(
    /^```sh\n([^]*?)^```\n(?:\n```text\n([^]*?)^```)?/gm,
  );
  expect(install[1]).toBe('npm ci && npm link\n');

  const [port, healthPort] = [String(await freePort()), String(await freePort())];
  const script = steps
    .map(([, commands]) => commands.replace(/9443|8081/g, (usual) => (usual === '9443' ? port : healthPort)))
    .join('echo ====\n');
  const env = {
    PATH: bin + delimiter + process.env.PATH,
    SVIDGATE_PORT: port,
    SVIDGATE_HEALTH_PORT: healthPort,
  };
  const { code, stdout, stderr } = await run(
    'sh',
    ['-ec', `trap 'kill $! 2>/dev/null || :' EXIT\n${script}`],
    { cwd, env },
  );
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(steady(stdout).split('====\n')).toEqual(steps.map(([, , output = '']) => steady(output)));
});

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { preCommitBinaries } from '../support/binaries.js';
import { blocks } from '../support/docs.js';
import { bound, pool } from '../support/objects.js';
import { ROOT, run, succeed, tempFolder } from '../support/process.js';
import { folderOf, yaml } from '../support/repository.js';

it("the manual's pre-commit hook finds a collision with a file that did not change", async () => {
  const config = parse(blocks('docs/ci.md', 'Recipes', 'yaml').at(-1)!);
  const rev = (await succeed(run('git', ['rev-parse', 'HEAD'], { cwd: ROOT }))).trim();
  Object.assign(config.repos[0], { repo: ROOT, rev });
  const cwd = folderOf({
    '.pre-commit-config.yaml': config,
    'deploy/chat.yaml': yaml(pool('llm', 'vllm'), ...bound('llm', 'chat')),
    'deploy/copy.yaml': yaml(...bound('llm', 'copy')),
  });
  await succeed(run('git', ['init'], { cwd }));
  const options = { cwd, env: { ...process.env, PRE_COMMIT_HOME: tempFolder() } };
  const preCommit = join(await preCommitBinaries(), 'pre-commit');
  const hook = (file: string) => run(preCommit, ['run', '--files', file], options);

  expect(await hook('deploy/copy.yaml')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('IdentityCollision'),
  });
  rmSync(join(cwd, 'deploy/copy.yaml'));
  expect(await succeed(hook('deploy/chat.yaml'))).toContain('Passed');
}, 600_000);

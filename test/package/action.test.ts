import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { actionlintBinaries } from '../support/binaries.js';
import { blocks, doc } from '../support/docs.js';
import { bound, pool } from '../support/objects.js';
import { ROOT, run, succeed, tempFolder, type Result } from '../support/process.js';
import { folderOf, yaml } from '../support/repository.js';

const ACTION = parse(doc('action.yml'));
const checkout = tempFolder();
const cwd = folderOf({
  'deploy/chat.yaml': yaml(pool('llm', 'vllm'), ...bound('llm', 'chat')),
  'deploy/vllm.yaml': doc('docs/workload/vllm.yaml'),
  'base/deploy/vllm.yaml': doc('docs/workload/vllm.yaml'),
  '-a $(touch ran) *.yaml': yaml(...bound('llm', 'copy')),
});

/** Runs the action's steps as GitHub's runner would. */
async function act(inputs: Record<string, string>) {
  const temp = folderOf({ output: '', summary: '' });
  const runner = {
    GITHUB_ACTION_PATH: checkout,
    RUNNER_TEMP: temp,
    GITHUB_OUTPUT: join(temp, 'output'),
    GITHUB_STEP_SUMMARY: join(temp, 'summary'),
  };
  let result!: Result;
  for (const step of ACTION.runs.steps) {
    const env = { ...process.env, ...runner };
    for (const [name, expression] of Object.entries<string>(step.env ?? {})) {
      const [, input] = /^\$\{\{ inputs\.(\S+) \}\}$/.exec(expression)!;
      env[name] = inputs[input] ?? ACTION.inputs[input].default ?? '';
    }
    result = await run('bash', ['--noprofile', '--norc', '-eo', 'pipefail', '-c', step.run], { cwd, env });
    if (result.code !== 0) break;
  }
  const [output, summary] = ['output', 'summary'].map((name) => readFileSync(join(temp, name), 'utf8'));
  return { ...result, output, summary };
}

const [check, plan] = parse(blocks('docs/ci.md', 'Recipes', 'yaml')[0])
  .jobs.identities.steps.filter(({ uses }) => uses.includes('/svidgate@'))
  .map((step) => step.with);

beforeAll(() => {
  for (const name of ['package.json', 'package-lock.json', 'tsconfig.json', 'src', 'scripts']) {
    cpSync(join(ROOT, name), join(checkout, name), { recursive: true });
  }
});

it("builds itself, and passes the manual's check", async () => {
  expect(await act(check)).toMatchObject({ code: 0 });
});

it('annotates a collision, in a file whose name a shell would run', async () => {
  const { code, stdout } = await act({ paths: 'deploy\n\n-a $(touch ran) *.yaml\n' });
  expect(code).toBe(1);
  expect(stdout).toMatch(/^::error file=-a \$\(touch ran\) \*\.yaml,.*IdentityCollision/m);
  expect(existsSync(join(cwd, 'ran'))).toBe(false);
});

it("fails the manual's plan on a loss, and still gives the plan as summary and output", async () => {
  const { code, summary, output } = await act(plan);
  expect(code).toBe(1);
  expect(summary).toContain('spiffe://example.org/ns/llm/objective/chat');
  expect(readFileSync(output.trim().replace('plan=', ''), 'utf8')).toBe(summary);
  expect(await act({ ...plan, args: '' })).toMatchObject({ code: 0, summary });
});

it('refuses another command', async () => {
  expect(await act({ command: 'serve' })).toMatchObject({
    code: 2,
    stdout: expect.stringContaining('check or plan'),
  });
});

it('has scripts that pass shellcheck, and take inputs only as variables', async () => {
  for (const { run: input } of ACTION.runs.steps) {
    expect(input).not.toContain('${{');
    await succeed(run('shellcheck', ['--shell=bash', '--exclude=SC2164', '-'], { input }));
  }
});

it('passes actionlint, with the workflows that use it', async () => {
  const actionlint = join(await actionlintBinaries(), 'actionlint');
  expect(await run(actionlint, [], { cwd: ROOT })).toEqual({ code: 0, stdout: '', stderr: '' });
});

import { expect, it, vi } from 'vitest';
import { ProgressLine } from '../../../src/cli/plan/progress.js';
import { doc } from '../../support/docs.js';
import { bound, pool } from '../../support/objects.js';
import { ROOT, succeed, svidgate } from '../../support/process.js';

const run = (line: string, input?: string) =>
  svidgate([...line.split(' '), '--trust-domain=example.org'], { cwd: ROOT, input });
const CHANGE = 'plan examples docs/workload --from docs/workload';

it('prints the plan that the manual shows', async () => {
  expect(doc('docs/plan.md')).toContain(`\`\`\`text\n${await succeed(run(CHANGE))}\`\`\``);
});

it.each([
  [`${CHANGE} --fail-on loss -o markdown`, 1, '- istio-proxy'],
  ['plan docs/workload --fail-on loss -o json', 0, '"gained": 2'],
  ['plan docs/workload --fail-on change', 1, '2 gained'],
  ['plan docs/workload --from docs/workload --fail-on change', 0, '0 gained, 0 lost'],
  ['plan docs/workload --from nowhere', 2, 'nowhere: does not exist'],
  [`${CHANGE} -n llm --cluster`, 2, 'not with both'],
  [`${CHANGE} --controller-config nowhere`, 2, '"nowhere" cannot be read'],
  ['explain pod/vllm-0 -n llm docs/workload', 2, 'there is no pod "vllm-0"'],
  [
    'explain pod/vllm -n llm examples docs/workload',
    0,
    'not binding llm/chat, at step selectors: its name is "istio-proxy"',
  ],
  ['explain chat -n llm examples', 0, 'llm/chat (PerObjective)'],
])('%s exits with %i', async (line, code, text) => {
  const result = await run(line);
  expect([result.code, result.stdout + result.stderr]).toEqual([code, expect.stringContaining(text)]);
});

it('still explains a binding in a namespace called "pod"', async () => {
  const input = JSON.stringify({
    apiVersion: 'v1',
    kind: 'List',
    items: [pool('pod', 'vllm'), ...bound('pod', 'chat')],
  });
  expect(await succeed(run('explain pod/chat -', input))).toContain('pod/chat (PerObjective)');
});

it.each([
  [true, ['\rpods: 2 of 3\x1b[K', '\r\x1b[K']],
  [false, []],
])('shows progress only on a terminal, and once a run is long', (isTTY, expected) => {
  const written: string[] = [];
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const line = new ProgressLine({ isTTY, write: (text) => written.push(String(text)) > 0 });
  line.show('pods', 1, 3);
  clock.mockReturnValue(5000);
  line.show('pods', 2, 3);
  line.show('pods', 3, 3);
  line.clear();
  clock.mockRestore();
  expect(written).toEqual(expected);
});

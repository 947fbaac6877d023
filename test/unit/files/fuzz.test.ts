import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isCode } from '../../../src/api/codes.js';
import { junitReport } from '../../../src/report/junit.js';
import { sarifReport } from '../../../src/report/sarif.js';
import { binding, clusterSpiffeId, objective, pool } from '../../support/objects.js';
import { checkIn, folderOf, yaml } from '../../support/repository.js';

const OBJECTS = [
  pool('llm', 'vllm'),
  objective('llm', 'chat'),
  binding('llm', 'chat'),
  clusterSpiffeId('web', { podSelector: { matchLabels: { a: 'b' } } }),
];
const LIST = { apiVersion: 'v1', kind: 'List', items: OBJECTS };
const SYNTAX = [
  ...'{}[]"\'\\:,#|>!%?\t\n\0'.split(''),
  '- ',
  '\n---\n',
  '&a ',
  '*a',
  '<<: ',
  '{{',
  '}}',
  '${A}',
  '$B',
  '!!binary ',
  '\\ud800',
  '__proto__: ',
  'null',
];

/** A sound text with pieces of syntax written over it. */
const damaged = fc
  .tuple(
    fc.constantFrom(
      yaml(...OBJECTS),
      yaml(LIST),
      JSON.stringify(LIST, null, 1),
      OBJECTS.map((each) => JSON.stringify(each)).join(''),
    ),
    fc.array(fc.tuple(fc.noBias(fc.nat(1000)), fc.nat(6), fc.constantFrom(...SYNTAX)), { maxLength: 4 }),
  )
  .map(([text, edits]) =>
    edits.reduce((each, [at, cut, piece]) => each.slice(0, at) + piece + each.slice(at + cut), text),
  );

/** Sound syntax, with any value in place of one field. */
const misshapen = fc
  .tuple(
    fc.noBias(fc.nat(60)),
    fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom({ toString: 1 }, [null], '${A}')),
  )
  .map(([position, value]) => JSON.stringify(LIST, (_key, old) => (position-- === 0 ? value : old)));

it('gives any input a verdict or a named failure', async () => {
  const bytes = fc.uint8Array().map((each) => Buffer.from(each));
  await fc.assert(
    fc.asyncProperty(fc.oneof(damaged, damaged, misshapen, bytes), async (content) => {
      const report = await checkIn(folderOf({ 'a.yaml': content }), 'a.yaml');
      expect(report.codes.every(isCode)).toBe(true);
      for (const { file, line } of report.findings) {
        expect([file, Number(line) >= 1]).toEqual(['a.yaml', true]);
      }
      for (const { message } of report.failures) expect(message).toMatch(/^(?:is|has|grows|looks) /);
      expect(JSON.parse(sarifReport(report, '1')).runs[0].results).toHaveLength(report.findings.length);
      expect(junitReport(report, false)).not.toMatch(/[^\P{Cc}\n]/u);
    }),
    { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 400) },
  );
});

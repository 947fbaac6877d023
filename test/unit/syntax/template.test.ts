import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Unknown } from '../../../src/syntax/template/value.js';
import { ROOT } from '../../support/process.js';
import { Random } from '../../support/random.js';
import { DATA, generateTemplate, run } from '../../support/templates.js';

const hasGo = spawnSync('go', ['version']).status === 0;
if (!hasGo && !process.env.CI) {
  console.error("SKIPPING THE COMPARISON WITH GO'S TEMPLATES: Go is not installed.");
}

const random = new Random(Number(process.env.TEMPLATE_SEED ?? 1));
const TEMPLATES = Array.from({ length: Number(process.env.TEMPLATES ?? 20_000) }, () =>
  generateTemplate(random),
);

/** Whether the text could be these parts, with their unknowns filled in. */
function fits(parts, text: string): boolean {
  const [first, ...pieces] = parts
    .map((part) => (typeof part === 'string' ? part : '\u{10ffff}'))
    .join('')
    .split('\u{10ffff}');
  const last = pieces.pop();
  if (last === undefined) return text === first;
  let at = first.length;
  for (const piece of pieces) {
    at = text.includes(piece, at) ? text.indexOf(piece, at) + piece.length : Infinity;
  }
  return text.startsWith(first) && text.endsWith(last) && at <= text.length - last.length;
}

it.skipIf(!hasGo && !process.env.CI)(
  "agrees with Go's text/template on what parses, and on the result",
  () => {
    const ours = TEMPLATES.map((source) => ({ source, ...run(source) })).filter(
      ({ fault }) => fault?.code !== 'limit',
    );
    const theirs = JSON.parse(
      execFileSync('go', ['run', '.'], {
        cwd: join(ROOT, 'test/servers/template'),
        input: JSON.stringify({ data: DATA, templates: ours.map(({ source }) => source) }),
        encoding: 'utf8',
        maxBuffer: 2 ** 28,
        timeout: 200_000,
      }),
    );
    const counts = { parse: 0, execute: 0, exact: 0, unmodelled: 0 };
    const disagreements = ours.flatMap(({ source, parts, fault, isCertain }: any, at) => {
      const go = { fault: theirs[at].fault, text: Buffer.from(theirs[at].text ?? '', 'base64').toString() };
      counts[
        fault?.code ?? (isCertain && parts.every((part) => typeof part === 'string') ? 'exact' : 'unmodelled')
      ]++;
      const agrees =
        fault || go.fault ? go.fault === (fault?.code ?? (isCertain || 'execute')) : fits(parts, go.text);
      return agrees ? [] : [JSON.stringify({ source, go, parts, fault })];
    });
    expect(disagreements.sort((a, b) => a.length - b.length).slice(0, 12)).toEqual([]);
    expect(Math.min(counts.parse, counts.execute, counts.exact)).toBeGreaterThan(TEMPLATES.length / 8);
    expect(counts.unmodelled + TEMPLATES.length - ours.length).toBeLessThan(TEMPLATES.length / 20);
  },
);

it('says nothing about unknown data that the real data contradicts', () => {
  const hide = (data) =>
    Object.fromEntries(
      Object.entries(data).map(([key, value]) => {
        if (random.chance(0.5)) return [key, new Unknown(key)];
        return [key, key === 'meta' ? hide(value) : value];
      }),
    );
  const contradicted = TEMPLATES.filter((source) => {
    const [real, vague]: any[] = [
      run(source),
      run(source, hide({ none: undefined, empty: '', no: false, ...DATA })),
    ];
    if ([real, vague].some(({ fault }) => fault?.code === 'limit')) return false;
    if (vague.fault) return !real.fault && real.isCertain;
    if (real.fault) return vague.isCertain;
    return real.parts.every((part) => typeof part === 'string') && !fits(vague.parts, real.parts.join(''));
  });
  expect(contradicted.sort((a, b) => a.length - b.length).slice(0, 12)).toEqual([]);
});

describe('any input gives a result or a coded fault', () => {
  it('for arbitrary text', () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 3 }),
      fc.constantFrom(...TEMPLATES.slice(0, 200).flatMap((each) => each.split(/\b/))),
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 30 }), fc.jsonValue(), (pieces, json) => {
        for (const source of [
          `{{${pieces.join('')}}}`,
          `{{printf ${JSON.stringify(`%${pieces.join('%')}`)} . 7 .Text}}`,
        ]) {
          const { parts, fault } = run(source, { ...DATA, text: json, containers: [json], grace: json });
          expect(parts ? 'result' : fault.code).toMatch(/^(?:result|parse|execute|limit)$/);
        }
      }),
      { seed: 1, numRuns: 2000 },
    );
  });

  it.each([
    ['parentheses', `{{${'('.repeat(30_000)}1${')'.repeat(30_000)}}}`],
    ['blocks', '{{if 1}}'.repeat(8000)],
    ['a chain of else', `{{if 0}}${'{{else if 0}}'.repeat(4000)}{{end}}`],
    ['recursion', '{{define "t"}}{{template "t"}}{{end}}{{template "t"}}'],
    [
      'recursion in parentheses',
      `{{define "t"}}{{template "t" ${'('.repeat(99)}1${')'.repeat(99)}}}{{end}}{{template "t"}}`,
    ],
    ['a loop', '{{range 9223372036854775807}}{{end}}'],
    ['doubling', '{{$s := "x"}}{{range 64}}{{$s = print $s $s}}{{end}}'],
    ['a width', '{{printf "%9999999d" 1}}'],
    ['a precision', '{{printf "%.*d" 1000000 1}}'],
    ['length', 'x'.repeat(2 ** 20)],
  ])('for too much of %s', (_, source) => {
    expect(run(source).fault?.code).toBe('limit');
  });
});

it('reaches nothing but the data', () => {
  expect(run('{{ .Meta.Labels.constructor }}|{{ index .Meta.Labels "__proto__" }}').parts).toEqual([
    '<no value>|',
  ]);
  expect(run('{{ .Containers.length }}').fault?.code).toBe('execute');
  expect(run('{{ constructor }}').fault?.code).toBe('parse');
});

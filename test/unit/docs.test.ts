import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { BINDING_CRD } from '../../src/api/crd.js';
import { REFUSAL_CODES } from '../../src/api/refusal.js';
import { createProgram } from '../../src/cli/program.js';
import { check, CODES } from '../../src/index.js';
import { blocks, doc } from '../support/docs.js';
import { binding, clusterSpiffeId } from '../support/objects.js';
import { MAIN, ROOT, run } from '../support/process.js';

const PAGES = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const rowsOf = (text: string) =>
  text
    .split('\n')
    .filter((line) => line.startsWith('| `'))
    .map((line) =>
      line
        .slice(1, -1)
        .split('|')
        .map((cell) => cell.trim()),
    );
const spans = (cell: string) => Array.from(cell.matchAll(/`([^`]+)`/g), ([, code]) => code);

describe('the page of codes', () => {
  const [, onBindings, onClusterSpiffeIds, moments] = doc('docs/codes.md').split(/^## /m).map(rowsOf);
  const examples = ['pool', 'binding'].flatMap((name) =>
    parseAllDocuments(doc(`examples/${name}.yaml`)).map((each) => each.toJS()),
  );
  const codesOf = (...objects) =>
    check([...examples, ...objects], { trustDomain: 'example.org' }).map(({ code }) => `\`${code}\``);
  const sound = parse(blocks('docs/codes.md', 'On a binding', 'yaml')[0]);
  const summarize = (change) => ({
    ...binding('llm', 'summarize'),
    spec: Object.fromEntries(Object.entries({ ...sound, ...change }).filter(([, value]) => value !== null)),
  });

  it('lists the catalogue, with its severities and conditions', () => {
    const rows = [...onBindings, ...onClusterSpiffeIds];
    expect(new Set(rows.map(([code]) => spans(code)[0]))).toEqual(new Set(Object.keys(CODES)));
    for (const [code, severity] of rows) expect(severity, code).toBe(CODES[spans(code)[0]].severity);
    for (const [code, , condition] of onBindings) {
      expect(condition, code).toBe(CODES[spans(code)[0]].condition ?? '');
    }
    expect(moments.map(([code]) => spans(code)[0])).toEqual(REFUSAL_CODES);
  });

  it('has examples that earn their code', () => {
    expect(codesOf(summarize({}))).toEqual([]);
    for (const [code, , , example] of onBindings.filter((row) => row[3].startsWith('`'))) {
      expect(codesOf(summarize(parse(spans(example)[0])))).toContain(code);
    }
    for (const [code, , example] of onClusterSpiffeIds.filter((row) => row[2].startsWith('`'))) {
      expect(codesOf(...spans(example).map((spec, n) => clusterSpiffeId(`c${n}`, parse(spec))))).toContain(
        code,
      );
    }
  });
});

it('the reference lists every flag of serve', () => {
  const serve = createProgram().commands.find((command) => command.name() === 'serve')!;
  const listed = rowsOf(doc('docs/reference.md')).map(([flag]) => spans(flag)[0]);
  expect(listed.filter((flag) => flag.startsWith('--'))).toEqual(serve.options.map(({ long }) => long));
});

it('every command on the examples works', async () => {
  const commands = PAGES.flatMap(
    (page) =>
      doc(page)
        .replaceAll('\\\n', '')
        .match(/^svidgate \w+ .*\bexamples\b.*$/gm) ?? [],
  );
  expect(commands.length).toBeGreaterThan(5);
  for (const command of commands) {
    const result = await run('sh', ['-c', command.replace('svidgate', '"$0" "$1"'), process.execPath, MAIN], {
      cwd: ROOT,
    });
    expect(result, command).toMatchObject({ code: 0, stderr: '' });
  }
});

it.each(PAGES)('the links of %s lead somewhere', (page) => {
  const broken = Array.from(doc(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)).filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return (
      anchor &&
      !doc(target)
        .match(/^#+ .*/gm)!
        .some((heading) => heading.replace(/^#+ /, '').toLowerCase().replaceAll(' ', '-') === anchor)
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('the shipped CRD is what `npm run generate` makes of the schema', () => {
  expect(parse(doc('manifests/base/crd.yaml'))).toEqual(BINDING_CRD);
});

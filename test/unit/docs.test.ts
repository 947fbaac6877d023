import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { BINDING_CRD } from '../../src/api/crd.js';
import { createProgram } from '../../src/cli/program.js';
import { MANUAL } from '../../src/report/manual/manual.js';
import { codesPage } from '../../src/report/manual/page.js';
import { doc } from '../support/docs.js';
import { MAIN, ROOT, run } from '../support/process.js';
import { checkFiles } from '../support/repository.js';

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
  const examples = { 'pool.yaml': doc('examples/pool.yaml'), 'binding.yaml': doc('examples/binding.yaml') };
  const runnable = Object.entries(MANUAL).filter(([, { needsCluster }]) => !needsCluster);

  it('is what `npm run generate` makes of the manual', () => {
    expect(doc('docs/codes.md')).toBe(codesPage());
  });

  it.each(runnable)(
    'has for %s a wrong example that earns it, and a right one that earns nothing',
    async (code, { wrong, right, flags = [] }) => {
      const codesOf = async (text) =>
        (
          await checkFiles(
            { ...(code !== 'EmptyInput' && examples), 'example.yaml': text },
            '--trust-domain=example.org',
            ...flags,
          )
        ).codes;
      expect(await codesOf(wrong)).toContain(code);
      expect(await codesOf(right)).toEqual([]);
    },
  );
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
        .some(
          (heading) =>
            heading
              .replace(/^#+ |[^\w -]/g, '')
              .toLowerCase()
              .replaceAll(' ', '-') === anchor,
        )
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('the shipped CRD is what `npm run generate` makes of the schema', () => {
  expect(parse(doc('manifests/base/crd.yaml'))).toEqual(BINDING_CRD);
});

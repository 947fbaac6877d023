import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { doc } from '../support/docs.js';
import { ROOT } from '../support/process.js';

const LAYERS = Array.from(doc('docs/architecture.md').matchAll(/^\| `(\w+)\/` /gm), ([, name]) => name);
const layerOf = (path) => LAYERS.indexOf(path.split('/')[0]);
const FILES = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' }).filter((path) =>
  /\/.*\.ts$/.test(path),
);

it('imports point down the list of folders in the architecture page', () => {
  for (const file of FILES) {
    expect(layerOf(file), file).toBeGreaterThanOrEqual(0);
    for (const [, target] of doc(`src/${file}`).matchAll(/(?:from |import\()'(\..*)'/g)) {
      expect(layerOf(join(dirname(file), target)), `${file} imports ${target}`).toBeGreaterThanOrEqual(
        layerOf(file),
      );
    }
  }
});

it('nothing from plan/ down does I/O or reads a clock', () => {
  const impure =
    /from 'node:(?!crypto|util)|\b(?:process\.\w|Date\.now|new Date\(\)|performance\.|setTimeout\(|fetch\()/;
  const pure = FILES.filter((file) => layerOf(file) >= LAYERS.indexOf('plan'));
  expect(pure).toContain('rules/judge.ts');
  expect(pure.filter((file) => impure.test(doc(`src/${file}`)))).toEqual([]);
});

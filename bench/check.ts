import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dump } from 'js-yaml';
import { bound, container, onPool } from '../test/support/objects.js';
import { MAIN, ROOT, run, succeed, tempFolder } from '../test/support/process.js';
import { releasedBinary } from '../test/support/released.js';
import { alternate, figure, limitRow, ratioRow, timed, type Row } from './measure.js';
import { NS, population } from './shapes.js';

// Reading extra certificates would triple the time of a bare `node`, and flatter us.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const node =
  (...args: string[]) =>
  (): Promise<number> =>
    timed(() => succeed(run(process.execPath, args, { env })));

export async function* check(): AsyncGenerator<Row> {
  const startUp = await alternate(21, [node(MAIN, 'check', join(ROOT, 'examples')), node('-e', '0')]);
  yield ratioRow('`check examples` against a bare `node`', startUp, 'ms', '≤', 5);

  const [small, large] = [10_000, 100_000].map((size) =>
    fileOf(population(size, 10).map(toYaml).join('---\n')),
  );
  const [ours, released, parsing] = await alternate(3, [
    node(MAIN, 'check', small, '--strict'),
    node(await releasedBinary(), 'check', small, '--strict'),
    node(join(import.meta.dirname, 'baselines/parse-only.js'), small),
  ]);
  yield ratioRow('`check` on 10,000 bindings against 0.1.0', [ours / 1000, released / 1000], 's', '≤', 0.33);
  yield { what: 'Only parsing those bindings', svidgate: figure(parsing / 1000, 's') };
  const atScale = await node(MAIN, 'check', large, '--strict')();
  yield ratioRow(
    '`check` per binding, at 100,000 against 10,000',
    [atScale / 100, ours / 10],
    'µs',
    '≤',
    1.25,
  );

  for (const [format, write] of [
    ['YAML', toYaml],
    ['JSON', JSON.stringify],
  ] as const) {
    yield limitRow(
      `\`check\`'s peak on a 20 MiB ${format} List with one collision`,
      await peakOn(fileOf(list(write))),
      'MiB',
      512,
    );
  }

  for (const [what, piece] of Object.entries(PIECES)) {
    const files = [200_000, 20_000].map((count) =>
      fileOf(Array.from({ length: count }, (_, n) => piece(n)).join('')),
    );
    const times = await alternate(
      3,
      files.map((file) => node(MAIN, 'check', file)),
    );
    yield ratioRow(`\`check\` on 200,000 YAML ${what} against 20,000`, times, 'ms', '≤', 12);
  }
}

const PIECES = {
  anchors: (n: number) => `a${n}: &a${n} x\nb${n}: *a${n}\n`,
  keys: (n: number) => `key${n}: x\n`,
  documents: (n: number) => `---\nkey: ${n}\n`,
};

function toYaml(value: unknown): string {
  return dump(value, { noRefs: true });
}

function fileOf(text: string): string {
  const file = join(tempFolder(), 'all.yaml');
  writeFileSync(file, text);
  return file;
}

function list(write: (value: unknown) => string): string {
  const copy = bound(NS, 'copy', { ...onPool('p0'), ...container('c0') });
  const text = (count: number): string =>
    write({ apiVersion: 'v1', kind: 'List', items: [...population(count, 10), ...copy] });
  return text(Math.ceil((20 * 1024 * 1024) / (text(1000).length / 1000)));
}

/** In MiB. The process reports it, since it is gone before it could be asked. */
async function peakOn(file: string): Promise<number> {
  const report = 'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
  const { code, stderr } = await run(process.execPath, ['--import', report, MAIN, 'check', file], { env });
  if (code !== 1) throw new Error(`check found no collision:\n${stderr}`);
  return Number(stderr) / 1024;
}

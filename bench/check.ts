import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { MAIN, ROOT, run, succeed, tempFolder } from '../test/support/process.js';
import { alternate, figure, ratioRow, timed, type Row } from './measure.js';
import { population } from './shapes.js';

// Reading extra certificates would triple the time of a bare `node`, and flatter us.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

const node =
  (...args: string[]) =>
  (): Promise<number> =>
    timed(() => succeed(run(process.execPath, args, { env })));

export async function* check(): AsyncGenerator<Row> {
  const startUp = await alternate(21, [node(MAIN, 'check', join(ROOT, 'examples')), node('-e', '0')]);
  yield ratioRow('`check examples` against a bare `node`', startUp, 'ms', '≤', 5);

  const perBinding: number[] = [];
  for (const size of [10_000, 100_000]) {
    const file = join(tempFolder(), 'all.yaml');
    writeFileSync(
      file,
      population(size, 10)
        .map((object) => stringify(object))
        .join('---\n'),
    );
    const times = await alternate(size > 10_000 ? 1 : 3, [
      node(MAIN, 'check', file, '--strict'),
      node(join(import.meta.dirname, 'baselines/parse-only.js'), file),
    ]);
    yield ratioRow(
      `\`check\` on ${figure(size)} bindings against only parsing`,
      times.map((ms) => ms / 1000),
      's',
      '≤',
      1.5,
    );
    perBinding.unshift((times[0] / size) * 1000);
  }
  yield ratioRow('`check` per binding, at 100,000 against 10,000', perBinding, 'µs', '≤', 1.25);
}

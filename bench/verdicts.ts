import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import autocannon from 'autocannon';
import { call } from '../test/support/http.js';
import { binding, container, objective, onPool, pool } from '../test/support/objects.js';
import { tempFolder } from '../test/support/process.js';
import type { Replica } from '../test/support/replica.js';
import { drawChart, type Group } from './chart.js';
import {
  alternate,
  figure,
  median,
  peakMemory,
  quantile,
  ratioRow,
  startAlwaysAllow,
  type Row,
} from './measure.js';
import { serveState } from './server.js';
import { NS, population, realisticReview, registration } from './shapes.js';

const SIZES = [100, 10_000, 100_000];
const SHAPES = [
  { name: 'ten containers a pool', perPool: 10 },
  { name: 'one container name', perPool: 1 },
];
/** Reviews spread over the population, so that no one corner of the inventory stays in the processor's cache. */
const VARIETY = 500;

const cwd = tempFolder();
const pem = (name: string): string => readFileSync(join(cwd, 'certs', name), 'utf8');

const serve = (objects: any[]): Promise<Replica> => serveState(objects, { cwd });

/** Verdicts a second, and each one's milliseconds. */
async function load(
  port: number,
  bodies: string[],
  connections: number,
  amount: number,
): Promise<{ rate: number; times: number[] }> {
  const times: number[] = [];
  const requests = bodies.map((body) => ({
    method: 'POST',
    path: '/validate?timeout=10s',
    headers: { 'content-type': 'application/json' },
    body,
  }));
  const running = autocannon({
    url: `https://localhost:${port}`,
    connections,
    amount,
    requests,
    sampleInt: 50,
  });
  let [first, last] = [0, 0];
  running.on('response', (_client: unknown, _status: number, _bytes: number, ms: number) => {
    last = performance.now();
    first ||= last;
    times.push(ms);
  });
  const { errors, non2xx } = await running;
  if (errors + non2xx > 0) throw new Error(`${errors + non2xx} requests failed`);
  return { rate: (times.length / (last - first)) * 1000, times };
}

/** Verdicts a second for each set of reviews, and last for the baseline. The first set is allowed, the second denied. */
async function rates(replica: Replica, sets: string[][]): Promise<number[]> {
  for (const [position, [body]] of sets.entries()) {
    const { response } = (await call(`${replica.url}/validate`, { ca: pem('ca.crt') }, body)).body;
    if (response.allowed !== (position === 0) || response.warnings) {
      throw new Error(`unexpected verdict: ${JSON.stringify(response)}`);
    }
  }
  const { server, port } = await startAlwaysAllow(pem('tls.crt'), pem('tls.key'));
  const contenders = [...sets.map((bodies) => [replica.port, bodies] as const), [port, sets[0]] as const].map(
    ([target, bodies]) =>
      async () =>
        (await load(target, bodies, 16, 10_000)).rate,
  );
  await alternate(1, contenders);
  return alternate(5, contenders).finally(() => server.stop());
}

function rateRows(label: string, [allowed, denied, baseline]: number[]): Row[] {
  return [
    ratioRow(`Verdicts a second, allowed: ${label}`, [allowed, baseline], '', '≥', 0.7),
    ratioRow(`Verdicts a second, denied: ${label}`, [denied, baseline], '', '≥', 0.7),
  ];
}

export async function* verdicts(): AsyncGenerator<Row> {
  const groups: Group[] = [];
  for (const { name, perPool } of SHAPES) {
    const kept: { replica: Replica; bodies: string[] }[] = [];
    for (const size of SIZES) {
      const pools = Array.from({ length: VARIETY }, (_, n) => `p${(n * 7919) % (size / perPool)}`);
      // One container name can only be used again on a pool that is still free.
      const free = (n: number): string => (perPool === 1 ? `free${n % 50}` : pools[n]);
      const extras = pools.flatMap((taken, n) => [
        pool(NS, `free${n % 50}`, { app: 'vllm', model: `free${n % 50}` }),
        objective(NS, `yes${n}`, free(n)),
        objective(NS, `no${n}`, taken),
      ]);
      const allowed = pools.map((_, n) =>
        realisticReview(
          binding(NS, `yes${n}`, { ...onPool(free(n)), ...container(perPool === 1 ? 'c0' : 'new') }),
        ),
      );
      const denied = pools.map((taken, n) =>
        realisticReview(binding(NS, `no${n}`, { ...onPool(taken), ...container('c0') })),
      );
      const replica = await serve([...population(size, perPool), ...extras]);
      const result = await rates(replica, [allowed, denied]);
      yield* rateRows(`${figure(size)} bindings, ${name}`, result);
      if (perPool === 10) groups.push({ label: `${figure(size)} bindings`, values: result });
      if (perPool === 10 && size > 100) {
        yield {
          what: `Peak memory with --state: ${figure(size)} bindings, ${name}`,
          svidgate: figure(peakMemory(replica), 'MiB'),
        };
      }
      kept.push({ replica, bodies: allowed.flatMap((body, n) => [body, denied[n]]) });
    }
    const samples: number[][] = [[], []];
    for (let round = 0; round < 5; round++) {
      for (const [position, { replica, bodies }] of [kept[2], kept[0]].entries()) {
        samples[position].push(...(await load(replica.port, bodies, 1, 4000)).times);
      }
    }
    yield ratioRow(`Median verdict at 100,000 against 100: ${name}`, samples.map(median), 'ms', '≤', 1.25);
    yield ratioRow(
      `p99 verdict at 100,000 against 100: ${name}`,
      samples.map((times) => quantile(times, 0.99)),
      'ms',
      '≤',
      1.5,
    );
    await Promise.all(kept.map(({ replica }) => replica.stop()));
  }
  drawChart(['svidgate, allowed', 'svidgate, denied', 'always-allow Fastify'], groups);

  const replica = await serve(Array.from({ length: 10_000 }, (_, n) => registration(`r${n}`, `s${n}`)));
  const sets = ['new', 's'].map((app) =>
    Array.from({ length: VARIETY }, (_, n) => realisticReview(registration(`x${n}`, `${app}${n * 19}`))),
  );
  yield* rateRows('10,000 ClusterSPIFFEIDs', await rates(replica, sets));
  await replica.stop();
}

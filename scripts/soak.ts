import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { Api, type Answer } from '../test/support/api.js';
import { Cluster, lease } from '../test/support/cluster.js';
import type { Fault } from '../test/support/fault-proxy.js';
import { condition, events, outcome, outputs } from '../test/support/inspect.js';
import { binding, bound, container, labelled, objective, onPool, pool } from '../test/support/objects.js';
import { withComponent } from '../test/support/manifests.js';
import { conflictsAmong } from '../test/support/oracle.js';
import { eventually } from '../test/support/process.js';
import { RACES, selectingObjects } from '../test/support/races.js';
import { Random } from '../test/support/random.js';

// A random mix of races, churn and faults on three replicas, and then a brute-force check of the cluster.
// Usage: npm run soak [-- --keep-incumbent --writes N --seed N --minutes N]
// It fails closed, and demands that no collision is stored. With --keep-incumbent it fails open, and demands only
// what it does in both modes: that no bystander, a healthy binding whose objects nobody changes, loses its output.

const number = (fallback: number) => ({ type: 'string', default: String(fallback) }) as const;
const { values } = parseArgs({
  options: {
    'keep-incumbent': { type: 'boolean' },
    writes: number(10_000),
    seed: number(1),
    minutes: number(20),
  },
});
const failsClosed = !values['keep-incumbent'];
const flags = [failsClosed ? '--fail-closed' : '--on-collision=keep-incumbent'];
const random = new Random(Number(values.seed));
const deadline = performance.now() + Number(values.minutes) * 60_000;
process.once('SIGINT', () => process.exit(130));

const tally = new Map<string, number>();
const count = (what: string): unknown => tally.set(what, (tally.get(what) ?? 0) + 1);
let writes = 0;
const isOver = (): boolean => writes >= Number(values.writes) || performance.now() > deadline;

class CountingApi extends Api {
  override async send(...call: Parameters<Api['send']>): Promise<Answer> {
    const answer = await super.send(...call);
    const result = outcome(answer);
    count(`write: ${/^\w+$/.test(result) ? result : `HTTP ${answer.status}`}`);
    if (answer.status < 404) writes++;
    return answer;
  }
}

const cluster = await (
  await new Cluster().boot()
).install(failsClosed ? withComponent('components/fail-closed') : undefined);
const proxies = [await cluster.proxy(), await cluster.proxy(), await cluster.proxy()];
const replicas = await Promise.all(proxies.map((proxy) => cluster.addReplica(flags, proxy)));
await cluster.admitting();
await cluster.tenant();
const api = new CountingApi(cluster.url, cluster.ca, await cluster.token('default', 'tenant-0'));

const namespaces: string[] = [];
const problems: string[] = [];
let rounds = 0;

const conflicts = new Set<string>();
/** By namespace, the bystander's output as it was issued. */
const bystanders = new Map<string, any>();

async function race(ns: string): Promise<void> {
  const { name, prepare } = random.pick(RACES);
  const answers = await Promise.all((await prepare(api, ns, `r${rounds++}`)).map((write) => write()));
  const stored = answers.filter(({ ok }) => ok).length;
  count(`race: ${stored} stored`);
  if (stored > 1 && failsClosed) problems.push(`${stored} writes were stored in a race of ${name}`);
}

/** Bindings that keep taking one another's places, so that most writes meet a peer. */
async function churn(ns: string): Promise<void> {
  await api.store(
    ...[0, 1, 2].map((n) => pool(ns, `p${n}`)),
    ...[0, 1, 2, 3, 4, 5].map((n) => objective(ns, `b${n}`, 'p0')),
    pool(ns, 'own', { app: 'p2' }),
    ...bound(ns, 'bystander', { ...onPool('own'), ...container('x') }),
  );
  bystanders.set(ns, await eventually(async () => (await outputs(cluster.api, ns))[0] ?? false));
  async function write(): Promise<unknown> {
    if (random.chance(0.15)) return api.patch(pool(ns, 'p0'), labelled({ app: 'p2', tier: null }));
    const name = `b${random.below(6)}`;
    const spec = container(random.pick(['x', 'y']));
    const action = random.next();
    if (action < 0.35) return api.create(binding(ns, name, { poolRef: undefined, ...spec }));
    if (action < 0.55) return api.patch(binding(ns, name), { spec });
    if (action < 0.7) return api.delete(binding(ns, name));
    const target = `p${random.below(3)}`;
    if (action < 0.85) return api.patch(objective(ns, name), { spec: onPool(target) });
    return api.patch(
      pool(ns, target),
      labelled({ app: `p${random.below(3)}`, tier: random.pick([null, 'gpu']) }),
    );
  }
  for (let burst = 0; burst < 6; burst++) {
    await Promise.all([write(), write(), write(), write()]);
    for (const conflict of conflictsAmong(await snapshot(ns))) conflicts.add(conflict);
  }
}

/** No write is open in the namespace, so three lists are one consistent picture. */
function snapshot(ns?: string): Promise<any[]> {
  return selectingObjects(cluster.api, ns);
}

async function work(): Promise<void> {
  while (!isOver()) {
    const ns = await cluster.namespace(false);
    namespaces.push(ns);
    // A round whose preparation a fault refuses is simply dropped.
    await (random.chance(0.75) ? race(ns) : churn(ns)).catch(() => (count('round dropped'), delay(500)));
  }
}

async function misfortune(): Promise<void> {
  while (!isOver()) {
    await delay(3000);
    const victim = random.below(3);
    const fault = random.pick([
      'kill',
      'restart',
      'mute',
      'outage',
      'outage',
      410,
      429,
      500,
      'reset',
      'reset-after',
    ] as const);
    count(`fault: ${fault}`);
    if (fault === 'kill' || fault === 'restart') {
      await cluster.removeReplica(replicas[victim], fault === 'kill' ? 'SIGKILL' : 'SIGTERM');
      replicas[victim] = await cluster.addReplica(flags, proxies[victim]);
      continue;
    }
    if (fault === 'outage') {
      cluster.service.backends = [];
      await cluster.service.disconnect();
      await delay(1000);
      cluster.service.backends = replicas.map(({ port }) => port);
      continue;
    }
    if (fault === 'mute') proxies[victim].muted = () => true;
    else {
      proxies[victim].fault = ({ isWatch }): Fault =>
        (fault === 410 ? isWatch : random.chance(0.3)) ? fault : undefined;
    }
    if (fault === 410) proxies[victim].endWatches();
    await delay(2000);
    proxies[victim].heal();
  }
}

try {
  await Promise.all([work(), work(), work(), work(), misfortune()]);
  for (const conflict of conflictsAmong(await snapshot())) conflicts.add(conflict);
  if (failsClosed) {
    problems.push(...conflicts);
    for (const ns of namespaces) {
      problems.push(...(await events(cluster.api, ns)).map((event) => `${ns}/${event}`));
    }
  }

  console.log('Waiting for the reconciler and the ledger to settle…');
  await eventually(
    async () => {
      const ready = (await cluster.api.list(binding('', ''))).filter(
        (each) => condition(each, 'Ready')?.status === 'True',
      );
      const issued = (await outputs(cluster.api)).map(({ spec }): string => spec.hint);
      const { annotations } = (await cluster.api.get(lease('svidgate-ledger'))).metadata;
      const wanted = ready.map(({ metadata }) => `${metadata.namespace}/${metadata.name}`);
      return issued.sort().join() === wanted.sort().join() && !JSON.stringify(annotations).includes('uid');
    },
    180,
    2000,
  );

  for (const [what, times] of [...tally].sort(([a], [b]) => a.localeCompare(b))) {
    console.log(`${String(times).padStart(7)}  ${what}`);
  }
  const remaining = new Set((await outputs(cluster.api)).map(({ metadata }) => metadata.uid));
  const lost = [...bystanders].filter(([, { metadata }]) => !remaining.has(metadata.uid));
  problems.push(...lost.map(([ns]) => `${ns}/bystander lost its output`));
  const hit = [...conflicts].filter((pair) => pair.includes('bystander')).length;
  console.log(
    `${writes} writes in ${namespaces.length} namespaces stored ${conflicts.size} conflicts, ${hit} with a bystander.`,
  );
  console.log(`${lost.length} of ${bystanders.size} bystanders lost their output.`);
  if (!failsClosed && hit === 0) problems.push('no bystander was ever collided with: run for longer');
  if (writes < Number(values.writes)) problems.push(`only ${writes} writes in ${values.minutes} minutes`);
  console.log(problems.length > 0 ? `FAILED:\n${problems.join('\n')}` : 'Passed.');
  process.exitCode = problems.length > 0 ? 1 : 0;
} finally {
  await cluster.stop();
}

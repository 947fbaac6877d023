import { setTimeout } from 'node:timers/promises';
import { Api, must } from '../test/support/api.js';
import { condition, outputs } from '../test/support/inspect.js';
import { binding, bound, onPool, pool } from '../test/support/objects.js';
import { eventually, inParallel } from '../test/support/process.js';
import type { Replica } from '../test/support/replica.js';
import { alternate, figure, limitRow, peakMemory, ratioRow, timed, type Row } from './measure.js';
import { Rig } from './rig.js';
import { isBinding, NS, population } from './shapes.js';

async function lead(rig: Rig): Promise<Replica> {
  const replica = await rig.start();
  await eventually(async () => (await replica.metric('svidgate_leader')) === 1, 60, 20);
  return replica;
}

async function onRig<T>(work: (rig: Rig) => Promise<T>): Promise<T> {
  const rig = await new Rig().prepare();
  return work(rig).finally(() => rig.stop());
}

export async function* memory(): AsyncGenerator<Row> {
  const [first, second] = await onRig(async (rig) => [
    await peakOfLeader(rig, 1),
    await peakOfLeader(rig, 2),
  ]);
  yield limitRow('Peak memory of the leader: 10,000 bindings, objectives and outputs', first, 'MiB', 170);
  yield ratioRow('The same at 20,000, against 10,000', [second, first], 'MiB', '≤', 2);
}

/** Adds 10,000 bindings. One leader does the work, and a second finds it done and lists all of it. */
async function peakOfLeader(rig: Rig, step: number): Promise<number> {
  await rig.fill(population(10_000, 10, `s${step}`));
  let peak = 0;
  for (let turn = 0; turn < 2; turn++) {
    const replica = await lead(rig);
    await rig.untilBindings(replica, 'Reconciled', step * 10_000);
    // Its first pass over the bindings is part of the peak.
    await setTimeout(5000);
    peak = Math.max(peak, peakMemory(replica));
    await replica.stop('SIGTERM');
  }
  return peak;
}

export async function* reconciler(): AsyncGenerator<Row> {
  yield await onRig(newBindings);
  const [small, large] = [
    await onRig((rig) => collision(rig, 250)),
    await onRig((rig) => collision(rig, 1000)),
  ];
  yield ratioRow(
    'Time per member to report a stored collision of 1,000, against 250',
    [large.ms / 1000, small.ms / 250],
    'ms',
    '≤',
    1.25,
  );
  yield {
    what: 'Longest condition message in that collision',
    svidgate: figure(large.longest, 'characters'),
  };
}

/** The baseline makes the same three writes for each binding, past always-allow webhooks. */
async function newBindings(rig: Rig): Promise<Row> {
  const account = new Api(rig.url, rig.ca, rig.accountToken);
  let total = 0;
  async function batch(): Promise<any[]> {
    const objects = population(1000, 10, `n${total}-`);
    await rig.fill(objects.filter((each) => !isBinding(each)));
    total += 1000;
    return objects.filter(isBinding);
  }

  async function throughSvidgate(): Promise<number> {
    const bindings = await batch();
    const replica = await lead(rig);
    // It first adopts what the baseline wrote.
    await eventually(
      async () =>
        (await rig.api.list(binding(NS, ''))).every((each) => each.status?.fingerprint !== 'baseline'),
      300,
      1000,
    );
    await rig.routeTo(replica);
    return timed(async () => {
      await inParallel(1000, 16, async (n) => must(await rig.user.create(bindings[n])));
      await rig.untilBindings(replica, 'Reconciled', total);
    }).finally(() => replica.stop('SIGTERM'));
  }

  async function directly(): Promise<number> {
    const bindings = await batch();
    const [{ status }, [{ apiVersion, kind, metadata, spec }]] = [
      await rig.api.get(binding(NS, 'n0-b0')),
      await outputs(rig.api, NS),
    ];
    return timed(() =>
      inParallel(1000, 16, async (n) => {
        const { name } = must(await rig.user.create(bindings[n])).metadata;
        const labels = { ...metadata.labels, 'kleym.sonda.red/binding-name': name };
        must(
          await account.create({
            apiVersion,
            kind,
            metadata: { name, labels },
            spec: { ...spec, podSelector: { matchLabels: { name } } },
          } as any),
        );
        must(await account.patch(bindings[n], { status: { ...status, fingerprint: 'baseline' } }, '/status'));
      }),
    );
  }

  const times = await alternate(3, [throughSvidgate, directly]);
  return ratioRow(
    '1,000 new bindings until all are Ready, against the same writes',
    times.map((ms) => ms / 1000),
    's',
    '≤',
    2,
  );
}

async function collision(rig: Rig, members: number): Promise<{ ms: number; longest: number }> {
  await rig.fill([
    pool(NS, 'shared'),
    ...Array.from({ length: members }, (_, n) => bound(NS, `m${n}`, onPool('shared'))).flat(),
  ]);
  const replica = await lead(rig);
  const ms = await timed(() => rig.untilBindings(replica, 'IdentityCollision', members));
  await replica.stop();
  const lengths = (await rig.api.list(binding(NS, ''))).map(
    (each) => condition(each, 'Conflict').message.length,
  );
  return { ms, longest: Math.max(...lengths) };
}

import { Api, must } from '../test/support/api.js';
import { labelled, pool } from '../test/support/objects.js';
import { eventually, inParallel } from '../test/support/process.js';
import type { Replica } from '../test/support/replica.js';
import { alternate, limitRow, median, ratioRow, timed, type Row } from './measure.js';
import { Rig } from './rig.js';
import { longestDelay, startReplica } from './server.js';
import { isBinding, NS, population } from './shapes.js';

const BINDINGS = 'inferenceidentitybindings.kleym.sonda.red';

/** svidgate on the write path of a cluster with 10,000 bindings. */
export async function* admission(): AsyncGenerator<Row> {
  const rig = await new Rig().prepare();
  try {
    const startToReady = async (): Promise<number> => {
      let replica!: Replica;
      return timed(async () => (replica = await rig.start('--no-reconcile'))).finally(() =>
        replica.stop('SIGTERM'),
      );
    };
    const [startUp] = await alternate(5, [startToReady]);
    await rig.fill([...population(9000, 10), ...population(1000, 1000, 'big')]);
    const [ready, listing] = await alternate(5, [startToReady, () => timed(() => listEverything(rig.api))]);
    yield ratioRow(
      'Time until ready at 10,000, against listing and parsing plus start-up',
      [ready, listing + startUp],
      'ms',
      '≤',
      2,
    );
    yield* stalls(rig);
    yield* creates(rig);
  } finally {
    await rig.stop();
  }
}

async function listEverything(api: Api): Promise<void> {
  const paths = [
    'kleym.sonda.red/v1alpha1/inferenceidentitybindings',
    'llm-d.ai/v1alpha2/inferenceobjectives',
    'inference.networking.k8s.io/v1/inferencepools',
  ];
  await Promise.all(paths.map(async (path) => must(await api.send('GET', `/apis/${path}`))));
}

async function* stalls(rig: Rig): AsyncGenerator<Row> {
  const proxy = await rig.proxy();
  const kubeconfig = rig.kubeconfigFor(rig.accountToken, proxy.url);
  const replica = await startReplica(['--no-reconcile', `--kubeconfig=${kubeconfig}`], {
    measuresDelay: true,
  });
  await rig.routeTo(replica);

  async function* holds(what: string, event: (round: number) => Promise<unknown>): AsyncGenerator<Row> {
    const delays = await inParallel(5, 1, (round) => longestDelay(replica, () => event(round)));
    yield limitRow(`Longest hold of the event loop in ${what}, median of five`, median(delays), 'ms', 25);
    yield limitRow('The same, worst of the five', Math.max(...delays), 'ms', 25);
  }

  const watches = (): number =>
    proxy.calls.filter(({ url, isWatch }) => isWatch && url.includes('bindings')).length;
  yield* holds('a relist of 10,000', async () => {
    const before = watches();
    proxy.fault = ({ url, isWatch }) =>
      isWatch && url.includes('bindings') && watches() === before + 1 ? 410 : undefined;
    proxy.endWatches();
    await eventually(() => watches() >= before + 2, 60);
  });
  yield* holds('an edit of a pool with 1,000 bindings', async (round) => {
    must(await rig.user.patch(pool(NS, 'bigp0'), labelled({ app: 'vllm', model: `edited${round}` })));
    await eventually(async () => (await replica.metric('svidgate_ledger_pending_intents')) === 0);
  });
  await replica.stop('SIGTERM');
}

async function* creates(rig: Rig): AsyncGenerator<Row> {
  const extra = population(9000, 10, 'new');
  await rig.fill(extra.filter((each) => !isBinding(each)));
  const fresh = extra.filter(isBinding);
  const replica = await rig.start('--no-reconcile');
  const create = (): Promise<number> => timed(async () => must(await rig.user.create(fresh.pop())));

  /** svidgate is paused for the baseline's turn, so that its watch takes no processor time from it. */
  const turn = (target: Replica | undefined, measure: () => Promise<number>) => async (): Promise<number> => {
    replica.child.kill(target ? 'SIGCONT' : 'SIGSTOP');
    const stored = 10_000 + 9000 - fresh.length;
    if (target) {
      await eventually(
        async () => (await replica.metric(`svidgate_cache_objects{resource="${BINDINGS}"}`)) === stored,
      );
    }
    await rig.routeTo(target);
    await inParallel(32, 16, create);
    return measure();
  };
  const rate = async (): Promise<number> => 400_000 / (await timed(() => inParallel(400, 16, create)));
  const latency = async (): Promise<number> => median(await inParallel(150, 1, create));
  await alternate(2, [turn(replica, rate), turn(undefined, rate)]);
  yield ratioRow(
    'Median create through the API server at 10,000',
    await alternate(5, [turn(replica, latency), turn(undefined, latency)]),
    'ms',
    '≤',
    1.6,
  );
  yield ratioRow(
    'Creates a second through the API server, 16 at once',
    await alternate(5, [turn(replica, rate), turn(undefined, rate)]),
    '',
    '≥',
    0.6,
  );
  await replica.stop();
}

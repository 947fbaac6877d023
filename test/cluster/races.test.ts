import { beforeAll, describe, expect, it } from 'vitest';
import { must, type Api } from '../support/api.js';
import { lease } from '../support/cluster.js';
import { events, outcome } from '../support/inspect.js';
import { binding, container, labelled, onPool, pool } from '../support/objects.js';
import { expectOneStored } from '../support/one-stored.js';
import { conflictsAmong } from '../support/oracle.js';
import { eventually, inParallel } from '../support/process.js';
import { RACES, selectingObjects } from '../support/races.js';
import { describeCluster } from '../support/suite.js';
import { underWrites } from '../support/traffic.js';

const ROUNDS = 20;

/** A burst has to drain within one review's deadline, which other test files on the same cores can make it miss. */
const BURST = { retry: 2 };

async function unrelatedCreates(api: Api, ns: string) {
  const answers = await inParallel(200, 200, (n) => api.create(binding(ns, `b${n}`, container(`c${n}`))));
  return answers.map(outcome).filter((each) => each !== 'stored');
}

describeCluster('concurrent writes', {}, (cluster) => {
  let api: Api;
  beforeAll(async () => {
    await (await cluster.install()).serve();
    api = await cluster.tenant();
  });

  describe.each([2, 3])('on %i replicas', () => {
    beforeAll(() => cluster.serve());

    it.each(RACES)('store exactly one of $name', async ({ prepare }) => {
      const ns = await cluster.namespace(false);
      let spread = 0;
      // On a busy machine the writes of a round may follow each other over one connection, so it can take more.
      for (let round = 0; round < ROUNDS || (spread <= ROUNDS / 4 && round < 10 * ROUNDS); round++) {
        const writes = await prepare(api, ns, `r${round}`);
        // Pooled connections could all lead to one replica.
        await cluster.service.disconnect();
        const marks = cluster.replicas.map(({ stdout }) => stdout.length);
        expectOneStored(
          await Promise.all(writes.map((write) => write())),
          'IdentityCollision',
          'IdentityOverlap',
        );
        if (cluster.replicas.filter(({ stdout }, n) => stdout.length > marks[n]).length > 1) spread++;
      }
      expect(spread, 'rounds that reached several replicas').toBeGreaterThan(ROUNDS / 4);
      expect(conflictsAmong(await selectingObjects(api, ns))).toEqual([]);
      expect(await events(api, ns)).toEqual([]);
    });
  });

  it('pass 200 unrelated creates', BURST, async () => {
    expect(await unrelatedCreates(api, await cluster.namespace())).toEqual([]);
  });

  it('let a binding take the place of one that was just deleted, edited, or moved with its pool', async () => {
    const ns = await cluster.namespace(false);
    for (let round = 0; round < ROUNDS; round++) {
      const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((each) => binding(ns, each + round, onPool(`p${round}`)));
      await api.store(pool(ns, `p${round}`), pool(ns, `q${round}`, { app: `p${round}` }), a);
      must(await api.delete(a));
      must(await api.create(b));
      must(await api.patch(b, { spec: container('sidecar') }));
      must(await api.create(c));
      must(await api.patch(pool(ns, `p${round}`), labelled({ app: `moved${round}` })));
      must(await api.create({ ...d, spec: { ...d.spec, ...onPool(`q${round}`) } }));
    }
    expect(conflictsAmong(await selectingObjects(api, ns))).toEqual([]);
  });

  it('reserve nothing in a dry run', async () => {
    const ns = await cluster.namespace();
    const ledger = () => cluster.api.get(lease('svidgate-ledger'));
    const before = await eventually(async () => {
      const current = await ledger();
      return (
        Object.values(current.metadata.annotations).every((entry: any) => entry.includes('"intents":[]')) &&
        !JSON.stringify(current).includes(ns) &&
        current
      );
    });
    must(await api.create(binding(ns, 'dry'), '?dryRun=All'));
    expect(await ledger()).toEqual(before);
    expect(outcome(await api.create(binding(ns, 'real')))).toBe('stored');
  });

  it('all succeed when they are server-side applies of one new object', async () => {
    const ns = await cluster.namespace(false);
    for (let round = 0; round < 30; round++) {
      for (const object of [pool(ns, `p${round}`), binding(ns, `b${round}`, onPool(`p${round}`))]) {
        const answers = await Promise.all(['a', 'b', 'c'].map((manager) => api.apply(object, manager)));
        expect(answers.map(outcome)).toEqual(['stored', 'stored', 'stored']);
      }
    }
    expect(outcome(await api.apply(binding(ns, 'copy', onPool('p0')), 'a'))).toBe('IdentityCollision');
  });

  it('all succeed through a rolling restart, in which readiness drops first', async () => {
    const slow = ['--shutdown-delay=3s'];
    await cluster.removeReplicas();
    const old = await cluster.serve(2, slow);
    const { writes, failures } = await underWrites(api, await cluster.namespace(), async () => {
      for (const replica of old) {
        await cluster.addReplica(slow);
        replica.child.kill('SIGTERM');
        await eventually(async () => !(await replica.isReady()));
        cluster.service.backends = cluster.service.backends.filter((port) => port !== replica.port);
        expect(await replica.exited).toBe(0);
      }
    });
    expect(failures).toEqual([]);
    expect(writes).toBeGreaterThan(20);
  });
});

const FEW_SEATS = ['--max-requests-inflight=10', '--max-mutating-requests-inflight=5'];

describeCluster('an API server with few seats', { apiServerArgs: FEW_SEATS }, (cluster) => {
  beforeAll(async () => (await cluster.install()).serve(2));

  it('passes 200 concurrent unrelated creates from an ordinary service account', BURST, async () => {
    expect(await unrelatedCreates(await cluster.tenant(), await cluster.namespace())).toEqual([]);
    const { body: metrics } = await cluster.api.send('GET', '/metrics');
    expect(metrics).toMatch(
      /^apiserver_flowcontrol_dispatched_requests_total\{flow_schema="svidgate",priority_level="svidgate"\} [1-9]/m,
    );
  });
});

import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { lease, SYSTEM } from '../support/cluster.js';
import { doc } from '../support/docs.js';
import { outcome, outputs, settled } from '../support/inspect.js';
import { binding, bound, container, POOL_ONLY } from '../support/objects.js';
import { conflictsAmong } from '../support/oracle.js';
import { servedBy } from '../support/openssl.js';
import { eventually, MAIN, ROOT } from '../support/process.js';
import { RACES, selectingObjects } from '../support/races.js';
import { hasReleasedCommit, RELEASED_COMMIT, releasedTree } from '../support/released.js';
import { describeCluster } from '../support/suite.js';
import { metricsOf } from '../support/surface.js';
import { underWrites } from '../support/traffic.js';

const SECRET = { apiVersion: 'v1', kind: 'Secret', metadata: { namespace: SYSTEM, name: 'svidgate-tls' } };
const FLAGS = ['--shutdown-delay=3s', '--clusterspiffeid-class-name=spire'];

const hasRelease = await hasReleasedCommit();
if (!hasRelease) {
  const why = `this clone lacks the released commit ${RELEASED_COMMIT}. Run git fetch --unshallow.`;
  if (process.env.CI) throw new Error(why);
  process.stderr.write(`\n${'!'.repeat(100)}\nSKIPPING THE UPGRADE TESTS: ${why}\n${'!'.repeat(100)}\n`);
}

describe.skipIf(!hasRelease)('0.1.0 and this build', () =>
  describeCluster('side by side', {}, (cluster) => {
    const today = { main: MAIN, manifests: join(ROOT, 'manifests') };
    let released: typeof today;
    let ns: string;
    let stored: object;
    const residents = () => [
      ...bound(ns, 'chat'),
      ...bound(ns, 'n'.repeat(100), container('long')),
      binding(ns, 'all', POOL_ONLY),
    ];

    async function whatIsStored() {
      const bindings = residents().filter(({ kind }) => kind === 'InferenceIdentityBinding');
      const leases = ['svidgate-leader', 'svidgate-ledger'].map((name) => cluster.api.get(lease(name)));
      return {
        bindings: await Promise.all(bindings.map((each) => settled(cluster.api, each))),
        outputs: (await outputs(cluster.api, ns)).map(({ metadata, spec }) => ({ uid: metadata.uid, spec })),
        secret: await cluster.api.get(SECRET),
        leases: (await Promise.all(leases)).map(({ metadata }) => metadata.uid),
      };
    }

    /** One round of each kind of race, until most have reached both builds. */
    async function raceOnBoth() {
      const arena = await cluster.namespace(false);
      let mixed = 0;
      for (let round = 0; round < RACES.length || mixed < RACES.length; round++) {
        expect(round, 'rounds until enough reached both builds').toBeLessThan(10 * RACES.length);
        const writes = await RACES[round % RACES.length].prepare(cluster.api, arena, `r${round}`);
        await cluster.service.disconnect();
        const marks = cluster.replicas.map(({ stdout }) => stdout.length);
        const outcomes = (await Promise.all(writes.map((write) => write()))).map(outcome);
        expect(
          outcomes.filter((each) => !/^(Identity(Collision|Overlap)|WriteInFlight)$/.test(each)),
        ).toEqual(['stored']);
        if (cluster.replicas.every(({ stdout }, n) => stdout.length > marks[n])) mixed++;
      }
      expect(conflictsAmong(await selectingObjects(cluster.api, arena))).toEqual([]);
    }

    /** As a Deployment does it: a new replica is ready before an old one is told to stop. */
    async function replace(old, main: string) {
      const { writes, failures } = await underWrites(cluster.api, await cluster.namespace(), async () => {
        await cluster.enlist(cluster.spawn(FLAGS, undefined, main));
        await cluster.removeReplica(old);
      });
      expect(failures.join()).toBe('');
      expect(writes).toBeGreaterThan(10);
    }

    async function rollTo({ main, manifests }: typeof today) {
      const [first, second] = cluster.replicas;
      await cluster.install(manifests);
      await cluster.admitting();
      await replace(first, main);
      await raceOnBoth();
      await replace(second, main);
      // The new leader has been through every binding once it reports on a later one.
      const later = await cluster.namespace();
      await cluster.api.store(...bound(later, 'chat'));
      await settled(cluster.api, binding(later, 'chat'), 'Reconciled', 120);

      expect(await whatIsStored()).toEqual(stored);
      await eventually(async () =>
        (await outputs(cluster.api, ns)).every(
          ({ metadata }) => metadata.labels['spire.spiffe.io/class-name'] === 'spire',
        ),
      );
      for (const replica of cluster.replicas) {
        expect(await servedBy(replica.port)).toBe(atob((await cluster.api.get(SECRET)).data['tls.crt']));
      }
      const metrics = JSON.parse(doc('test/released/0.1.0/metrics.json'));
      await eventually(async () => expect(await metricsOf(cluster.replicas[0])).toMatchObject(metrics));
    }

    beforeAll(async () => {
      const tree = await releasedTree();
      released = { main: join(tree, 'dist/bin/svidgate.js'), manifests: join(tree, 'manifests') };
      await cluster.install(released.manifests);
      await Promise.all([0, 1].map(() => cluster.enlist(cluster.spawn(FLAGS, undefined, released.main))));
      await cluster.admitting();
      ns = await cluster.namespace();
      await cluster.api.store(...residents());
      stored = await whatIsStored();
    });

    it('upgrade under writes, and keep all that the release stored', () => rollTo(today));
    it('roll back in the same way', () => rollTo(released));
  }),
);

import { expect, it } from 'vitest';
import { binding, container, onPool } from '../../support/objects.js';
import { delay } from '../../support/simulated-store.js';
import { anything, simulate } from '../../support/stories.js';

// Faults are lagging watches, relists, patches that are lost or land late, writes never stored, and crashes.
it.each([0, 0.01, 0.03, 0.1])(
  'stores no conflict in 500 interleavings at a fault rate of %d',
  async (faults) => {
    const outcomes: string[] = [];
    for (let run = 0; run < 500; run++) {
      const seed = faults * 100_000 + run;
      const simulation = await simulate(seed, { faults }, anything);
      expect([...simulation.conflicts], `seed ${seed}`).toEqual([]);
      outcomes.push(...simulation.outcomes);
    }
    // Refusing everything would keep the promise too.
    expect(outcomes.filter((outcome) => outcome === 'stored').length).toBeGreaterThan(2000);
    const expected = [
      'IdentityCollision',
      'IdentityOverlap',
      'VariantReuse',
      ...(faults ? ['WriteInFlight', 'Unavailable', 'lost'] : []),
    ];
    expect(outcomes).toEqual(expect.arrayContaining(expected));
  },
);

it('finds a stored conflict once the minimum versions are ignored', async () => {
  let found = false;
  for (let seed = 0; seed < 500 && !found; seed++) {
    found = (await simulate(seed, { faults: 0.01, hideMinVersions: true }, anything)).conflicts.size > 0;
  }
  expect(found).toBe(true);
});

it('stores exactly one of each colliding set, absent faults, and lets its place be taken at once', async () => {
  for (let seed = 0; seed < 300; seed++) {
    await simulate(seed, { faults: 0 }, async (simulation, random) => {
      const create = (name, value) =>
        delay(random.below(20)).then(() =>
          simulation.write(binding('ns', name, { ...onPool('p0'), ...container(value) })),
        );
      const sets = await Promise.all(
        ['x', 'y', 'z'].map((value) => Promise.all([0, 1, 2].map((n) => create(value + n, value)))),
      );
      for (const outcomes of sets) {
        expect(outcomes.toSorted(), `seed ${seed}`).toEqual([
          'IdentityCollision',
          'IdentityCollision',
          'stored',
        ]);
      }
      simulation.store.remove(binding('ns', `x${sets[0].indexOf('stored')}`));
      expect(await create('successor', 'x'), `seed ${seed}`).toBe('stored');
    });
  }
});

it('serves again, with an empty and quiet ledger, once the faults end and the ledger has been deleted', async () => {
  const ledger = {
    apiVersion: 'coordination.k8s.io/v1',
    kind: 'Lease',
    metadata: { name: 'svidgate-ledger' },
  };
  for (let seed = 0; seed < 20; seed++) {
    await simulate(seed, { faults: 0.1 }, async (simulation, random) => {
      await anything(simulation, random);
      simulation.weather.faults = 0;
      if (seed % 2) simulation.store.remove(ledger);
      await delay(150_000);
      const { revision } = simulation.store;
      for (const entry of Object.values<string>(simulation.store.find(ledger).metadata.annotations)) {
        expect(JSON.parse(entry).intents).toEqual([]);
      }
      await delay(130_000);
      expect(simulation.store.revision, `seed ${seed}`).toBe(revision);
      expect(await simulation.write(binding('ns', 'fresh', container('fresh')))).toBe('stored');
    });
  }
});

it('is not stopped by a minimum version that no watch will reach, as after a restored backup', async () => {
  await simulate(1, { faults: 0 }, async (simulation) => {
    const lease = simulation.store.all().find(({ kind }) => kind === 'Lease');
    const entry = JSON.stringify({
      format: 1,
      floors: { 'inferenceidentitybindings.kleym.sonda.red': '99999999999999999999' },
      intents: [],
    });
    simulation.store.put({
      ...lease,
      metadata: { ...lease.metadata, annotations: { 'svidgate/ledger.old.0': entry } },
    });
    expect(await simulation.write(binding('ns', 'a'))).toBe('stored');
    expect(await simulation.write(binding('ns', 'b'))).toBe('IdentityCollision');
  });
});

it('notices a restored etcd, though no watch fails', async () => {
  await simulate(1, { faults: 0 }, async (simulation) => {
    await simulation.write(binding('ns', 'restored'));
    await delay(2000);
    const restore = simulation.store.backUp();
    simulation.store.remove(binding('ns', 'restored'));
    for (const name of 'abcde') await simulation.write(binding('ns', name, container(name)));
    await delay(2000);
    restore();
    await delay(3000);
    expect(await simulation.write(binding('ns', 'copy'))).toBe('IdentityCollision');
    expect(await simulation.write(binding('ns', 'again', container('a')))).toBe('stored');
  });
});

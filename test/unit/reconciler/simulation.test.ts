import { expect, it } from 'vitest';
import { binding, container, objective, onPool, pool, replacing } from '../../support/objects.js';
import { delay, type Weather } from '../../support/simulated-store.js';
import type { Simulation } from '../../support/simulation.js';
import { anything, simulate } from '../../support/stories.js';

const ID = 'spiffe://example.org/ns/ns/objective/bystander';
const SPEC = { ...onPool('own'), objectiveRef: { name: 'bystander' }, ...container('x') };
const outputsOf = ({ store }: Simulation) => store.all().filter(({ spec }) => spec?.spiffeIDTemplate === ID);

async function until(isMet: () => boolean) {
  for (let waited = 0; !isMet(); waited += 50) {
    expect(waited, 'virtual milliseconds').toBeLessThan(300_000);
    await delay(50);
  }
}

/** A healthy binding, on containers that random writes aim at. They never change its own objects. */
async function addBystander(simulation: Simulation) {
  const { store, weather } = simulation;
  const { faults } = weather;
  weather.faults = 0;
  for (const object of [
    pool('ns', 'own', { app: 'p2' }),
    objective('ns', 'bystander', 'own'),
    binding('ns', 'bystander', SPEC),
  ]) {
    store.put({ ...object, metadata: { ...object.metadata, uid: object.kind } });
  }
  await until(() => outputsOf(simulation).length > 0);
  await delay(500);
  weather.faults = faults;
}

async function aimAtBystander(simulation: Simulation, random) {
  const intruder = binding('ns', 'b0', { ...onPool('p0'), ...container('x') });
  await simulation.write(random.chance(0.4) ? replacing('bystander', intruder) : intruder);
  await simulation.write(pool('ns', 'p0', { app: 'p2' }));
}

async function bystanderFares(runs: number, weather: Weather) {
  const tally = { lost: [] as number[], collisions: 0, successors: 0 };
  for (let seed = 0; seed < runs; seed++) {
    await simulate(seed, { ...weather }, async (simulation, random) => {
      await addBystander(simulation);
      const [output] = outputsOf(simulation);
      await Promise.all([anything(simulation, random), aimAtBystander(simulation, random)]);
      await delay(2000);
      if (outputsOf(simulation)[0] !== output) tally.lost.push(seed);
      const history = JSON.stringify(simulation.store.history.map(({ object }) => object.status));
      if ([...simulation.conflicts].some((pair) => pair.includes('bystander'))) tally.collisions++;
      if (history.includes('waits for \\"ns/bystander')) tally.successors++;
    });
  }
  return tally;
}

it('keep-incumbent never touches the output of a binding whose objects nobody changed', async () => {
  const { lost, collisions, successors } = await bystanderFares(100, {
    faults: 0.03,
    failOpen: 0.5,
    onCollision: 'keep-incumbent',
  });
  expect(lost).toEqual([]);
  expect(Math.min(collisions, successors)).toBeGreaterThan(3);
});

it('revoke-all does not either while writes fail closed, and does once they fail open', async () => {
  const closed = await bystanderFares(100, { faults: 0.03, onCollision: 'revoke-all' });
  expect(closed).toMatchObject({ lost: [], collisions: 0 });
  expect(closed.successors).toBeGreaterThan(3);
  expect((await bystanderFares(10, { faults: 0, failOpen: 1, onCollision: 'revoke-all' })).lost).not.toEqual(
    [],
  );
});

it.each(['revoke-all', 'keep-incumbent'] as const)(
  'a rename under %s and faults admits one successor, and leaves no gap',
  async (onCollision) => {
    for (let seed = 0; seed < 40; seed++) {
      await simulate(seed, { faults: 0.05, onCollision }, async (simulation, random) => {
        const { store } = simulation;
        await addBystander(simulation);
        let gaps = 0;
        store.watchers.add(() => (gaps += Number(outputsOf(simulation).length === 0)));
        const successors = ['a', 'b', 'c'].map((name) => replacing('bystander', binding('ns', name, SPEC)));
        const stored = () => successors.filter((each) => store.find(each));
        while (stored().length === 0) {
          await Promise.all(successors.map((each) => simulation.write(each)));
          await delay(random.below(stored().length > 0 ? 30 : 30_000));
        }
        store.remove(binding('ns', 'bystander'));
        expect(stored(), `seed ${seed}`).toHaveLength(1);
        await until(() => outputsOf(simulation).every(({ spec }) => spec.hint !== 'ns/bystander'));
        expect(gaps, `seed ${seed}`).toBe(0);
      });
    }
  },
);

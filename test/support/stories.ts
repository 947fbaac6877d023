import { setMaxListeners } from 'node:events';
import { afterEach } from 'vitest';
import { Random } from './random.js';
import { delay, type Weather } from './simulated-store.js';
import { Simulation } from './simulation.js';
import { onVirtualClock } from './virtual-clock.js';

setMaxListeners(0);
const realRandom = Math.random;
afterEach(() => {
  Math.random = realRandom;
});

/** Runs a story on a virtual clock, once the replicas have started. */
export async function simulate(
  seed: number,
  weather: Weather,
  story: (simulation: Simulation, random: Random) => Promise<unknown>,
) {
  // The virtual clock never yields to the event loop, which the test runner needs.
  await new Promise(setImmediate);
  const random = new Random(seed);
  Math.random = random.next;
  return onVirtualClock(async () => {
    const simulation = new Simulation(random, weather);
    await delay(300);
    await story(simulation, random).finally(() => simulation.stop());
    return simulation;
  });
}

/** Bursts of random writes. One run in ten goes on for long enough that intents and entries expire. */
export async function anything(simulation: Simulation, random: Random) {
  const pauses = random.chance(0.1) ? [0, 30, 300, 25_000] : [0, 0, 10, 30, 300];
  const acts = [];
  for (let count = 0; count < 20; count++) {
    acts.push(simulation.act());
    await delay(random.below(random.pick(pauses) + 1));
  }
  await Promise.all(acts);
}

import type { Api } from './api.js';
import { binding, container } from './objects.js';

/** More than any test needs, so that a test that hangs cannot write forever. */
const MAX_WRITES = 20_000;

/** Creates unrelated bindings, three at a time, while `during` runs. Returns the count and every failure. */
export async function underWrites(
  api: Api,
  ns: string,
  during: () => Promise<unknown>,
  prefix: string = 'steady',
): Promise<{ writes: number; failures: string[] }> {
  const result = { writes: 0, failures: [] as string[] };
  let running = true;
  async function write(): Promise<void> {
    while (running && result.writes < MAX_WRITES) {
      const name = `${prefix}-${result.writes++}`;
      const answer = await api.create(binding(ns, name, container(name)));
      if (!answer.ok) result.failures.push(answer.message);
    }
  }
  await Promise.all([write(), write(), write(), during().finally(() => (running = false))]);
  return result;
}

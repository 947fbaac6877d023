import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, freePort, Process, tempFolder } from '../test/support/process.js';

/** One line of the table. `met` is absent for a figure without a target. */
export interface Row {
  what: string;
  svidgate: string;
  baseline?: string;
  result?: string;
  target?: string;
  met?: boolean;
}

export function quantile(values: readonly number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * fraction))];
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

/** In milliseconds. */
export async function timed(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

/** Runs the contenders in turn, so that a noisy minute hurts all alike, and gives each one's median. */
export async function alternate(rounds: number, contenders: (() => Promise<number>)[]): Promise<number[]> {
  const results = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [position, contender] of contenders.entries()) results[position].push(await contender());
  }
  return results.map(median);
}

export function figure(value: number, unit: string = ''): string {
  const digits = value >= 100 ? 0 : value >= 10 ? 1 : 2;
  return `${value.toLocaleString('en-US', { maximumFractionDigits: digits })}${unit && ` ${unit}`}`;
}

export function ratioRow(
  what: string,
  [ours, theirs]: number[],
  unit: string,
  bound: '≤' | '≥',
  limit: number,
): Row {
  const ratio = ours / theirs;
  const met = bound === '≤' ? ratio <= limit : ratio >= limit;
  return {
    what,
    svidgate: figure(ours, unit),
    baseline: figure(theirs, unit),
    result: `${ratio.toFixed(2)}×`,
    target: `${bound} ${limit}×`,
    met,
  };
}

export function limitRow(what: string, value: number, unit: string, limit: number): Row {
  return { what, svidgate: figure(value, unit), target: `< ${figure(limit, unit)}`, met: value < limit };
}

/** The highest resident memory so far, in MiB. Linux only. */
export function peakMemory({ child }: Process): number {
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1]) / 1024;
}

export async function startAlwaysAllow(
  cert: string,
  key: string,
): Promise<{ server: Process; port: number }> {
  const folder = tempFolder();
  writeFileSync(join(folder, 'cert'), cert);
  writeFileSync(join(folder, 'key'), key);
  const port = await freePort();
  const script = join(import.meta.dirname, 'baselines/always-allow.js');
  const server = new Process(process.execPath, [
    script,
    join(folder, 'cert'),
    join(folder, 'key'),
    String(port),
  ]);
  await eventually(() => server.stdout.includes('listening'));
  return { server, port };
}

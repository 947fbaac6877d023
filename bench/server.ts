import { openSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { join } from 'node:path';
import { eventually, freePort, MAIN, tempFolder } from '../test/support/process.js';
import { Replica } from '../test/support/replica.js';

interface StartOptions {
  cwd?: string;
  /** For `longestDelay`. It wakes the process every millisecond. */
  measuresDelay?: boolean;
}

/** A ready replica whose audit lines go to a file, so that the benchmark does not spend its core reading them. */
export async function startReplica(
  args: string[],
  { cwd, measuresDelay }: StartOptions = {},
): Promise<Replica> {
  const [port, healthPort] = [await freePort(), await freePort()];
  const log = openSync(join(tempFolder(), 'audit.log'), 'w');
  const flags = [
    ...args,
    '--trust-domain=example.org',
    '--shutdown-delay=0',
    `--port=${port}`,
    `--health-port=${healthPort}`,
  ];
  const preload = measuresDelay ? [`--import=${new URL('event-loop-delay.js', import.meta.url).href}`] : [];
  const replica = Object.assign(
    new Replica(flags, { cwd, stdio: ['ignore', log, 'pipe'] }, [
      process.execPath,
      ...preload,
      MAIN,
      'serve',
    ]),
    {
      port,
      healthPort,
    },
  );
  await eventually(() => (replica.assertRunning(), replica.isReady()), 300, 20);
  return replica;
}

export function serveState(objects: any[], options: StartOptions): Promise<Replica> {
  const file = join(tempFolder(), 'state.json');
  writeFileSync(file, objects.map((object) => JSON.stringify(object)).join('\n'));
  return startReplica([`--state=${file}`], options);
}

/** The longest that the replica's event loop was held while `event` happened, in milliseconds. */
export async function longestDelay(replica: Replica, event: () => Promise<unknown>): Promise<number> {
  async function read(): Promise<number> {
    const from = replica.stderr.length;
    replica.child.kill('SIGUSR2');
    const [, ms] = await eventually(() => /^delay (.*)\n/m.exec(replica.stderr.slice(from)) ?? false);
    // The first tick after a reset only starts the clock.
    await setTimeout(10);
    return Number(ms);
  }
  await read();
  await event();
  await setTimeout(10);
  return read();
}

import { openSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, freePort, tempFolder } from '../test/support/process.js';
import { Replica } from '../test/support/replica.js';

/** A ready replica whose audit lines go to a file, so that the benchmark does not spend its core reading them. */
export async function startReplica(args: string[], cwd?: string): Promise<Replica> {
  const [port, healthPort] = [await freePort(), await freePort()];
  const log = openSync(join(tempFolder(), 'audit.log'), 'w');
  const flags = [
    ...args,
    '--trust-domain=example.org',
    '--shutdown-delay=0',
    `--port=${port}`,
    `--health-port=${healthPort}`,
  ];
  const replica = Object.assign(new Replica(flags, { cwd, stdio: ['ignore', log, 'pipe'] }), {
    port,
    healthPort,
  });
  await eventually(() => (replica.assertRunning(), replica.isReady()), 300, 20);
  return replica;
}

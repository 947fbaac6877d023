import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, 'dist/bin/svidgate.js');
/** What takes minutes to build is kept here, outside the checkout. */
export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'svidgate');

const children = new Set<ChildProcess>();
const folders = new Set<string>();

/** Ends every process that this one started, and removes its temporary folders. */
export function cleanUp(): void {
  for (const child of children) child.kill('SIGKILL');
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  folders.clear();
}
process.on('exit', cleanUp);

export function tempFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'svidgate-'));
  folders.add(folder);
  return folder;
}

/** A process that runs beside the test, with its output collected. */
export class Process {
  stdout = '';
  stderr = '';
  readonly child: ChildProcess;
  readonly exited: Promise<number | null>;

  constructor(command: string, args: string[], options: SpawnOptions = {}) {
    this.child = spawn(command, args, options);
    children.add(this.child);
    this.child.stdout?.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.child.stderr?.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.exited = once(this.child, 'close').then(([code]) => (children.delete(this.child), code));
  }

  async stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | null> {
    this.child.kill(signal);
    return this.exited;
  }

  assertRunning(): void {
    if (this.child.exitCode === null) return;
    throw new Fatal(
      `${this.child.spawnfile} exited with ${this.child.exitCode}:\n${this.stderr.slice(-2000)}`,
    );
  }
}

export interface Result {
  code: number | null;
  stdout: string;
  stderr: string;
}

export type RunOptions = SpawnOptions & { input?: string | Buffer };

export async function run(
  command: string,
  args: string[],
  { input, ...options }: RunOptions = {},
): Promise<Result> {
  const running = new Process(command, args, options);
  running.child.stdin?.on('error', () => {}).end(input);
  const code = await running.exited;
  return { code, stdout: running.stdout, stderr: running.stderr };
}

/** The output of a command that has to succeed. */
export async function succeed(pending: Promise<Result>): Promise<string> {
  const { code, stdout, stderr } = await pending;
  if (code !== 0) throw new Error(`exit code ${code}:\n${stderr}${stdout}`);
  return stdout;
}

export function svidgate(args: string[], options?: RunOptions): Promise<Result> {
  return run(process.execPath, [MAIN, ...args], options);
}

const givenOut = new Set<number>();

/** Below the ephemeral range, so that no outgoing connection takes it before we listen. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    if (givenOut.has(port)) continue;
    givenOut.add(port);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').catch(() => false)) {
      await new Promise((resolve) => server.close(resolve));
      return port;
    }
  }
}

class Fatal extends Error {}

/** Retries until `attempt` stops throwing or returning false, and returns its result. */
export async function eventually<T>(
  attempt: () => T | Promise<T>,
  seconds: number = 30,
  longestWait: number = 250,
): Promise<T> {
  const deadline = performance.now() + seconds * 1000;
  for (let wait = 10; ; wait = Math.min(wait * 1.5, longestWait)) {
    try {
      const result = await attempt();
      if (result === false) throw new Error(`still false after ${seconds}s: ${String(attempt)}`);
      return result;
    } catch (error) {
      if (error instanceof Fatal || performance.now() > deadline) throw error;
    }
    await delay(wait);
  }
}

/** Calls `work` for 0 to `count - 1`, so many at a time. */
export async function inParallel<T>(
  count: number,
  width: number,
  work: (n: number) => Promise<T>,
): Promise<T[]> {
  const results: T[] = [];
  let next = 0;
  async function worker(): Promise<void> {
    for (let n = next++; n < count; n = next++) results[n] = await work(n);
  }
  await Promise.all(Array.from({ length: width }, worker));
  return results;
}

import { ROOT, run, succeed } from './process.js';

/** Tests start the compiled binary, as users do. */
export default async function setup(): Promise<void> {
  await succeed(run('npm', ['run', 'build'], { cwd: ROOT }));
}

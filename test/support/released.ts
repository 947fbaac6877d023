import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE, ROOT, run, succeed } from './process.js';

/** 0.1.0, which wrote format 1. */
export const RELEASED_COMMIT = '588c16b';

export async function hasReleasedCommit(): Promise<boolean> {
  const { code } = await run('git', ['cat-file', '-e', `${RELEASED_COMMIT}^{commit}`], { cwd: ROOT });
  return code === 0;
}

/** A checkout of the release, built once from this repository's history. */
export async function releasedTree(): Promise<string> {
  const folder = join(CACHE, `release-${RELEASED_COMMIT}`);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const partial = mkdtempSync(`${folder}.partial-`);
  try {
    const archive = join(partial, 'release.tar');
    await succeed(run('git', ['archive', `--output=${archive}`, RELEASED_COMMIT], { cwd: ROOT }));
    await succeed(run('sh', ['-ec', 'tar -xf release.tar; npm ci --prefer-offline'], { cwd: partial }));
    if (!existsSync(folder)) renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return folder;
}

export async function releasedBinary(): Promise<string> {
  return join(await releasedTree(), 'dist/bin/svidgate.js');
}

import { createReadStream, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gitignoreIn, gitignoresAbove, matches, type Rules } from './ignored.js';
import { inMib, MAX_FILE_BYTES, Unreadable } from './limits.js';

export const STDIN = '-';

const MANIFEST = /\.(?:ya?ml|json)$|(?:^|[\\/])Kustomization$/i;

export interface Input {
  readonly path: string;
  /** Whether it is an argument itself, and not just in a folder that is one. */
  readonly named: boolean;
}

/** The files that the arguments stand for, each once. One that cannot be opened is kept, to be reported. */
export function listFiles(paths: readonly string[], excluded: readonly Rules[]): Input[] {
  const found = new Map<string, Input>();
  const folders = new Set<string>();
  function visit(path: string, named: boolean, ignored: readonly Rules[]): void {
    try {
      const stats = statSync(path);
      const isFolder = stats.isDirectory();
      if (!named && !isFolder && !(stats.isFile() && MANIFEST.test(path))) return;
      if (matches(excluded, path, isFolder) || matches(ignored, path, isFolder)) return;
      const real = isFolder || stats.isFile() ? realpathSync.native(path) : path;
      if (!isFolder) {
        if (named || !found.has(real)) found.set(real, { path, named });
        return;
      }
      if (folders.has(real)) return;
      folders.add(real);
      const rules = [...(named ? gitignoresAbove(path) : ignored), ...gitignoreIn(path)];
      for (const name of readdirSync(path).sort()) {
        if (!name.startsWith('.') && name !== 'node_modules') visit(join(path, name), false, rules);
      }
    } catch (error) {
      // A link that leads nowhere holds nothing.
      const isLocked = (error as NodeJS.ErrnoException).code === 'EACCES';
      if (named || (isLocked && !matches(ignored, path, true))) found.set(path, { path, named });
    }
  }
  for (const path of paths) {
    if (path === STDIN) found.set(path, { path, named: true });
    else visit(path, true, []);
  }
  return [...found.values()];
}

/** For a file that cannot be read as text: whether one of the words is in it, in any encoding. */
export async function mentions(file: string, words: readonly string[]): Promise<boolean> {
  let tail = '';
  for await (const piece of createReadStream(file, { encoding: 'latin1', highWaterMark: 1 << 20 })) {
    const text = tail + piece.replaceAll('\0', '');
    if (words.some((word) => text.includes(word))) return true;
    tail = text.slice(-64);
  }
  return false;
}

export async function readBytes(file: string): Promise<Uint8Array> {
  const tooLarge = (): Unreadable => new Unreadable(`is larger than ${inMib(MAX_FILE_BYTES)}. Split it.`);
  const stats = file === STDIN ? undefined : statSync(file);
  if (stats && stats.size > MAX_FILE_BYTES) throw tooLarge();
  if (stats?.isFile()) return readFileSync(file);
  // A pipe has no size to ask for.
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stats ? createReadStream(file) : process.stdin) {
    size += chunk.length;
    if (size > MAX_FILE_BYTES) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return resolve(path);
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

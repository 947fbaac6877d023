import { createReadStream, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { inMib, MAX_FILE_BYTES, Unreadable } from './limits.js';

export const STDIN = '-';

/** The files that the arguments stand for, each once. One that cannot be opened is kept, to be reported. */
export function listFiles(paths: readonly string[]): string[] {
  const seen = new Set<string>();
  function expand(path: string, named: boolean): string[] {
    const wanted = named || /\.(?:ya?ml|json)$/i.test(path) ? [path] : [];
    try {
      const real = path === STDIN ? path : realpathSync(path);
      const isFolder = path !== STDIN && statSync(real).isDirectory();
      if (seen.has(real) || (!isFolder && wanted.length === 0)) return [];
      seen.add(real);
      if (!isFolder) return wanted;
      const names = readdirSync(path).filter((name) => !name.startsWith('.') && name !== 'node_modules');
      return names.sort().flatMap((name) => expand(join(path, name), false));
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === 'EACCES' ? [path] : wanted;
    }
  }
  return paths.flatMap((path) => expand(path, true));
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

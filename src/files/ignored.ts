import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import ignore, { type Ignore } from 'ignore';

/** A pattern in the syntax of .gitignore. Without a folder, it starts at the working directory or at an input. */
export interface Exclusion {
  readonly glob: string;
  readonly folder?: string;
  /** The path that the pattern knows the folder by, when that is a copy of another. */
  readonly as?: string;
}

/** Patterns, and the folder that they start from. */
export interface Rules {
  readonly folder: string;
  readonly patterns: Ignore;
  readonly as: string;
}

function rules(folder: string, patterns: string, as: string = ''): Rules {
  return { folder, as, patterns: ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns) };
}

export function exclusionRules(exclusions: readonly Exclusion[], inputs: readonly string[]): Rules[] {
  return exclusions.flatMap(({ glob, folder, as }) => {
    const pattern = glob.replace(/^(!?)\.\//, '$1/');
    const starts = folder === undefined ? new Set(['.', ...inputs].map((each) => resolve(each))) : [folder];
    // The shell's own paths are absolute.
    const root = isAbsolute(glob) ? [resolve('/')] : [];
    return [...starts, ...root].map((start) => rules(start, pattern, as));
  });
}

export function gitignoreIn(folder: string): Rules[] {
  const file = join(folder, '.gitignore');
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return [];
  return [rules(resolve(folder), readFileSync(file, 'utf8'))];
}

/** What the folders above say about this one's files. Whoever names an ignored folder wants it read. */
export function gitignoresAbove(folder: string): Rules[] {
  const above = foldersAbove(folder);
  const inRepository = above.some(isRepository);
  return above
    .filter((each) => inRepository || isWithin(resolve('.'), each))
    .reverse()
    .flatMap(gitignoreIn)
    .filter((each) => !matches([each], folder, true) && !matches([each], join(folder, '*.yaml'), false));
}

/** Nearest first, up to the top of the repository. */
export function foldersAbove(path: string): string[] {
  const folders: string[] = [];
  for (let at = resolve(path); !isRepository(at) && dirname(at) !== at;) folders.push((at = dirname(at)));
  return folders;
}

export function isRepository(folder: string): boolean {
  return existsSync(join(folder, '.git'));
}

export function isWithin(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** As in git, the last rule that speaks of a path decides. */
export function matches(all: readonly Rules[], path: string, isFolder: boolean): boolean {
  const absolute = resolve(path);
  for (const { folder, patterns, as } of all.toReversed()) {
    if (absolute === folder || !isWithin(folder, absolute)) continue;
    const { ignored, unignored } = patterns.test(
      join(as, relative(folder, absolute)) + (isFolder ? '/' : ''),
    );
    if (ignored || unignored) return ignored;
  }
  return false;
}

import { relative, resolve } from 'node:path';
import {
  exclusionRules,
  foldersAbove,
  isRepository,
  isWithin,
  matches,
  type Exclusion,
} from '../../files/ignored.js';

// What to leave out of each side, when `--from` names a copy of the files.

/** CI often checks the earlier files out inside the later ones. Read twice, they would hide every removal. */
export function forLater(
  exclusions: readonly Exclusion[],
  paths: readonly string[],
  from: readonly string[],
): Exclusion[] {
  const checkouts = from
    .flatMap((path) => [resolve(path), ...foldersAbove(path)].find(isRepository) ?? [])
    .filter((checkout) => !paths.some((path) => isWithin(checkout, resolve(path))))
    .filter((checkout) => paths.some((path) => isWithin(resolve(path), checkout)));
  return [...exclusions, ...checkouts.map((folder) => ({ glob: '*', folder }))];
}

/** Each pattern holds for a copy as it does for its original, and none hides a whole copy. */
export function forEarlier(
  exclusions: readonly Exclusion[],
  paths: readonly string[],
  from: readonly string[],
): Exclusion[] {
  const hidesCopy = (exclusion: Exclusion): boolean =>
    from.some((path) => matches(exclusionRules([exclusion], []), path, true));
  const copied = exclusions.flatMap(({ glob, folder = resolve('.') }) =>
    paths.flatMap((path, at) => {
      const copy = paths.length === from.length && from[at];
      return copy && isWithin(folder, resolve(path))
        ? [{ glob, folder: resolve(copy), as: relative(folder, path) }]
        : [];
    }),
  );
  return [...exclusions.filter((each) => !hidesCopy(each)), ...copied];
}

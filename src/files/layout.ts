import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import type { Patch } from '../rules/manifests/patched.js';
import { exclusionRules, foldersAbove, isWithin, matches, type Exclusion } from './ignored.js';
import { Kustomizations, type Kustomization, type Use } from './kustomize.js';
import { isFile, listFiles, realPath, STDIN, type Input } from './paths.js';

/** A file to read, and what kustomize would do to its objects. */
export interface Entry extends Input {
  readonly namespace?: string | undefined;
  readonly affixes?: string;
  /** For a file that no kustomization lists: the folder of one cluster, if it was found in one. */
  readonly cluster?: string | undefined;
}

/** A kustomization that no other includes. */
export interface Root {
  readonly kustomization: Kustomization;
  /** Its file, as findings name it. Nothing if it lies above the inputs. */
  readonly path: string | undefined;
  readonly entries: readonly Entry[];
  /** Everything that it includes. Two overlays of one base have that in common. */
  readonly includes: readonly string[];
  /** What its patches, and those of its bases and components, change. */
  readonly changes: readonly Patch[];
  /** The folder of one cluster, if it lies in one. */
  readonly cluster: string | undefined;
}

/** How the files of a repository belong together. */
export interface Layout {
  readonly roots: readonly Root[];
  /** The files that no kustomization lists. */
  readonly loose: readonly Entry[];
  /** The changes that concern the inputs, each with its file as messages name it. */
  readonly patches: readonly Patch[];
  /** Files that a kustomization reads for other ends, such as generating a ConfigMap. */
  readonly data: readonly Input[];
}

/** A subfolder of one of these is, by custom, for one cluster. */
const CLUSTER = /^(?:.*[\\/])?(?:overlays|clusters|envs|environments)[\\/][^\\/]+/;

export function layOut(paths: readonly string[], exclusions: readonly Exclusion[]): Layout {
  const excluded = exclusionRules(exclusions, paths);
  const inputs = new Map(
    listFiles(paths, excluded).map((input) => [input.path === STDIN ? STDIN : realPath(input.path), input]),
  );
  const known = new Kustomizations();
  const found = [...foldersAround(inputs)].flatMap((folder) => known.in(folder) ?? []);
  const isInput = ({ file }: Kustomization): boolean => inputs.has(file);
  const included = new Set(found.flatMap(({ resources }) => resources));
  const listed = new Set<string>();

  const nameOf = (path: string): string =>
    inputs.get(path)?.path ?? (paths.some(isAbsolute) ? path : relative('.', path));

  /** An overlay brings its bases with it, even from outside the inputs. */
  function entryOf({ path, namespace, affixes, through }: Use): Entry[] {
    listed.add(path);
    const input = inputs.get(path);
    if (input) return [{ ...input, namespace, affixes }];
    if (!through.some(isInput) || !isFile(path) || matches(excluded, path, false)) return [];
    return [{ path: nameOf(path), named: false, namespace, affixes }];
  }

  const roots = found
    .filter(({ folder }) => !included.has(folder))
    .map((kustomization) => {
      const uses = known.uses(kustomization);
      const path = inputs.get(kustomization.file)?.path;
      const includes = uses.map((use) => use.path);
      const changes = [kustomization.folder, ...includes].flatMap(
        (folder) => known.in(folder)?.changes ?? [],
      );
      const cluster = CLUSTER.exec(kustomization.folder)?.[0];
      return { kustomization, path, entries: uses.flatMap(entryOf), includes, changes, cluster };
    });
  const patches = new Set(found.flatMap((each) => each.patches));
  const data = new Set(found.flatMap((each) => each.data));
  const rest = [...inputs].filter(([path]) => !listed.has(path));
  return {
    roots,
    loose: rest
      .filter(([path, { named }]) => !patches.has(path) && (named || !data.has(path)))
      .map(([, input]) => ({ ...input, cluster: clusterOf(input, paths) })),
    patches: roots
      .flatMap(({ path, entries, changes }) =>
        changes.filter(({ file }) => path !== undefined || entries.length > 0 || inputs.has(file)),
      )
      .map((change) => ({ ...change, file: nameOf(change.file) })),
    data: rest.filter(([path, { named }]) => data.has(path) && !named).map(([, input]) => input),
  };
}

/** To name such folders, or files in them, is to ask for them to be compared. */
function clusterOf({ path, named }: Input, paths: readonly string[]): string | undefined {
  const folder = named ? undefined : CLUSTER.exec(dirname(path))?.[0];
  if (!folder || paths.some((each) => isWithin(resolve(folder), resolve(each)))) return undefined;
  return realPath(folder);
}

/** The folders whose kustomization may speak of the inputs: theirs, and all above. */
function foldersAround(inputs: ReadonlyMap<string, Input>): Set<string> {
  const folders = new Set<string>();
  for (const path of inputs.keys()) {
    if (path !== STDIN && !folders.has(dirname(path))) {
      for (const folder of foldersAbove(path)) folders.add(folder);
    }
  }
  return folders;
}

/** Whether the file is among the templates of a Helm chart. */
export function isChartTemplate(path: string): boolean {
  const absolute = resolve(path);
  if (!absolute.includes('templates')) return false;
  return foldersAbove(absolute).some(
    (folder) => basename(folder) === 'templates' && isFile(join(dirname(folder), 'Chart.yaml')),
  );
}

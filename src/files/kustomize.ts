import { join, resolve } from 'node:path';
import { isRecord } from '../api/object.js';
import type { Patch } from '../rules/manifests/patched.js';
import { readDocuments } from './documents.js';
import { patchEntries, patchesOf, transformersOf } from './patches.js';
import { isFile, realPath } from './paths.js';

const KUSTOMIZATION_NAMES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];

/** What we read of a kustomization. Its paths are real and absolute. */
export interface Kustomization {
  readonly file: string;
  readonly folder: string;
  readonly isComponent: boolean;
  readonly namespace: string | undefined;
  /** Its `namePrefix` and `nameSuffix`. */
  readonly affixes: string;
  /** Files, the folders of other kustomizations, and remote bases. */
  readonly resources: readonly string[];
  /** Those of the resources that work on all the others. */
  readonly components: readonly string[];
  readonly patches: readonly string[];
  readonly changes: readonly Patch[];
  /** The other files that it reads, which are no manifests either. */
  readonly data: readonly string[];
}

/** A file as a kustomization uses it. */
export interface Use {
  readonly path: string;
  readonly namespace: string | undefined;
  readonly affixes: string;
  /** The kustomizations that lead to it, outermost first. */
  readonly through: readonly Kustomization[];
}

/** Reads each folder's kustomization once. */
export class Kustomizations {
  readonly #byFolder = new Map<string, Kustomization | undefined>();

  in(folder: string): Kustomization | undefined {
    if (!this.#byFolder.has(folder)) this.#byFolder.set(folder, readKustomization(folder));
    return this.#byFolder.get(folder);
  }

  /** Everything that a root includes, at any depth, folders too. The outermost `namespace:` wins. */
  uses(root: Kustomization): Use[] {
    const uses = new Map<string, Use>();
    const visit = (kustomization: Kustomization, outer: Omit<Use, 'path'>): void => {
      const namespace = outer.namespace ?? this.#namespaceOf(kustomization);
      const inner = {
        namespace,
        affixes: outer.affixes + kustomization.affixes,
        through: [...outer.through, kustomization],
      };
      for (const path of kustomization.resources) {
        const key = `${namespace}\0${path}`;
        if (uses.has(key)) continue;
        uses.set(key, { path, ...inner });
        const base = this.in(path);
        if (base) visit(base, inner);
      }
    };
    visit(root, { namespace: undefined, affixes: '', through: [] });
    return [...uses.values()];
  }

  /** Its own namespace, or else that of its last component with one. */
  #namespaceOf(kustomization: Kustomization, seen: Set<Kustomization> = new Set()): string | undefined {
    seen.add(kustomization);
    const components = kustomization.components
      .flatMap((path) => this.in(path) ?? [])
      .filter((each) => !seen.has(each));
    return (
      kustomization.namespace ?? components.map((each) => this.#namespaceOf(each, seen)).findLast(Boolean)
    );
  }
}

/** The map that a tool's own file holds. */
export function readSettings(file: string): Record<string, unknown> {
  return readDocuments(file).find(isRecord) ?? {};
}

function readKustomization(folder: string): Kustomization | undefined {
  const file = KUSTOMIZATION_NAMES.map((name) => join(folder, name)).find(isFile);
  if (!file) return undefined;
  const fields = readSettings(file);
  // Flux has a kind of the same name.
  if ('spec' in fields) return undefined;
  const text = (value: unknown): string => (typeof value === 'string' ? value : '');
  const paths = (...lists: unknown[]): string[] =>
    lists
      .flat(2)
      .map((entry) => text(isRecord(entry) ? entry.path : entry))
      .filter(Boolean)
      .map((path) =>
        /^(?:\w+:\/\/|git@|github\.com\/)/.test(path) ? path : realPath(resolve(folder, path)),
      );
  const generated = [fields.configMapGenerator, fields.secretGenerator]
    .flat()
    .flatMap((generator) => (isRecord(generator) ? generator.files : []))
    .map((entry) => text(entry).replace(/^[^=]*=/, ''));
  const transformers = [{ file, fields }, ...transformersOf({ file, fields })];
  const moving = transformers.findLast(
    (each) => each.fields.kind === 'NamespaceTransformer' && !each.fields.unsetOnly,
  );
  const moved = moving?.fields.metadata;
  return {
    file,
    folder,
    isComponent: fields.kind === 'Component',
    namespace: text(isRecord(moved) ? moved.namespace : fields.namespace) || undefined,
    affixes: text(fields.namePrefix) + text(fields.nameSuffix),
    resources: paths(fields.resources, fields.bases, fields.components),
    components: paths(fields.components),
    patches: paths(transformers.flatMap(patchEntries)),
    changes: transformers.flatMap((each) => patchesOf(each, file)),
    data: paths(generated, fields.transformers, fields.replacements),
  };
}

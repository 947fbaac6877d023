import { join, resolve } from 'node:path';
import { isRecord } from '../api/object.js';
import type { Patch } from '../rules/patched.js';
import { readDocuments } from './documents.js';
import { patchesOf } from './patches.js';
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
      const namespace = outer.namespace ?? kustomization.namespace;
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
  return {
    file,
    folder,
    isComponent: fields.kind === 'Component',
    namespace: text(fields.namespace) || undefined,
    affixes: text(fields.namePrefix) + text(fields.nameSuffix),
    resources: paths(fields.resources, fields.bases, fields.components),
    patches: paths(fields.patches, fields.patchesStrategicMerge, fields.patchesJson6902).concat(
      paths(fields.transformers).flatMap((path) =>
        isFile(path) ? paths(readSettings(path).path, readSettings(path).paths) : [],
      ),
    ),
    changes: patchesOf(fields, folder),
    data: paths(generated, fields.transformers, fields.replacements),
  };
}

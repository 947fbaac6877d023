import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isRecord } from '../api/object.js';
import { decode } from './decode.js';
import { Unreadable } from './limits.js';
import { lineAt, parseYaml } from './yaml.js';

// Telling the inputs of Helm and kustomize from manifests.

/** Helm's own objects and functions. SPIRE's templates use the same braces, but none of these. */
const HELM_WORDS =
  /^[^#\n]*?\{\{-?\s*(?:\$?\.(?:Values|Release|Chart|Capabilities)\b|(?:include|tpl|toYaml|required)\s)/m;
/** An action that stands where YAML expects a value or a key. */
const BARE_ACTION = /^[ \t-]*(?:[\w./-]+:[ \t]+)?\{\{/m;

/** A template can be valid YAML: an action in quotes is a string, and a bare one a map with a map for its key. */
export function isTemplated({ metadata, spec }: Record<string, unknown>): boolean {
  const { name, namespace }: Record<string, unknown> = isRecord(metadata) ? metadata : {};
  const json = JSON.stringify([name, namespace, spec]).replaceAll('#', '');
  return HELM_WORDS.test(json) || /\{"\{ [^"]/.test(json);
}

/** Where a document that could not be read gives itself away as a template, if it does. */
export function helmTemplate(text: string): Unreadable | undefined {
  const match = HELM_WORDS.exec(text) ?? BARE_ACTION.exec(text);
  const message = 'looks like a Helm template. Render it first: helm template . | svidgate check -';
  return match ? new Unreadable(message, lineAt(text, match.index)) : undefined;
}

export function kustomizePatch(): Unreadable {
  return new Unreadable(
    'is a kustomize patch, not a whole object. Render it first: kustomize build | svidgate check -',
  );
}

const KUSTOMIZATIONS = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];

/** Knows which files a kustomization, in their folder or the one above, lists as patches. */
export class Patches {
  readonly #byFolder = new Map<string, string[]>();

  has(file: string): boolean {
    const path = resolve(file);
    return [dirname(path), dirname(dirname(path))].some((folder) => this.#listedIn(folder).includes(path));
  }

  #listedIn(folder: string): string[] {
    const listed =
      this.#byFolder.get(folder) ?? KUSTOMIZATIONS.flatMap((name) => patchesOf(join(folder, name)));
    this.#byFolder.set(folder, listed);
    return listed;
  }
}

function patchesOf(file: string): string[] {
  let kustomization: unknown;
  try {
    kustomization = existsSync(file) && parseYaml(decode(readFileSync(file)));
  } catch {
    // If it is among the inputs, it is reported there.
  }
  if (!isRecord(kustomization)) return [];
  return [kustomization.patches, kustomization.patchesStrategicMerge]
    .flat()
    .map((patch) => (isRecord(patch) ? patch.path : patch))
    .filter((path) => typeof path === 'string')
    .map((path) => resolve(dirname(file), path));
}

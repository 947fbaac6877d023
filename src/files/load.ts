import { isRecord } from '../api/object.js';
import type { Path } from '../api/schema.js';
import { mayHoldConfig } from '../model/controller.js';
import { resourceOf, type Item } from '../model/objects.js';
import { readManifest, type Manifest } from '../rules/manifests/manifest.js';
import { inputWarning, type InputWarning } from '../rules/manifests/near-miss.js';
import type { Unit } from '../rules/manifests/units.js';
import { fillVariables, type Spellings } from '../rules/manifests/variables.js';
import { messageOf } from '../text/errors.js';
import { decode } from './decode.js';
import { readDocuments, type Chunk } from './documents.js';
import type { Exclusion } from './ignored.js';
import { isChartTemplate, layOut, type Entry, type Layout } from './layout.js';
import { Unreadable } from './limits.js';
import { offsetOf, positionAt, type Position } from './locate.js';
import { mentions, readBytes, STDIN } from './paths.js';
import { OUR_KINDS, readContents, type Contents, type Failure } from './read.js';
import type { Rendering } from './render.js';
import { unitsOf } from './units.js';

export interface LoadOptions {
  /** For objects that name none. */
  namespace?: string | undefined;
  exclude?: readonly Exclusion[] | undefined;
  /** Runs kustomize and helm, instead of reading their inputs. */
  render?: boolean | undefined;
  /** Takes `${VAR}` for text that is not known yet. Not for a command that prints what objects compile to. */
  variables?: boolean;
  /** Changes an object before it is read. */
  prepare?: (object: Record<string, unknown>) => void;
  /** For a command that reads more than the rules do: it gets each object of these kinds, as parsed. */
  also?: { kinds: readonly string[]; take: (object: Record<string, unknown>) => void };
}

/** Manifests from disk, and where each came from. */
export class Sources {
  /** A file that kustomize puts into two namespaces is here once for each. */
  readonly manifests: Manifest[] = [];
  /** The same manifests, by what is deployed as one. */
  readonly units: Unit[] = [];
  readonly warnings: (InputWarning & Partial<Position>)[] = [];
  readonly failures: Failure[] = [];
  /** The files in which kustomize changes the kinds that we read. None of that was applied. */
  readonly patches = new Set<string>();
  /** How the variables that stand-ins have replaced were written. */
  readonly spellings: Spellings = new Map();
  /** What may hold the settings of SPIRE's controller. */
  readonly configs: object[] = [];
  files = 0;
  #documents = 0;
  readonly #origins = new Map<Item, { file: string; chunk: Chunk | undefined; path: Path }>();
  /** By file, and then by namespace. */
  readonly #loaded = new Map<string, Map<string | undefined, Manifest[]>>();

  private constructor(private readonly options: LoadOptions) {}

  static async load(paths: readonly string[], options: LoadOptions = {}): Promise<Sources> {
    const sources = new Sources(options);
    const layout = layOut(paths, options.exclude ?? []);
    await (options.render ? sources.#render(layout) : sources.#read(layout));
    if (paths.length > 0 && sources.#documents + sources.failures.length + layout.patches.length === 0) {
      const message =
        'The input holds no document, so nothing was checked. Did the step that writes it fail?';
      const [first] = layout.loose;
      sources.warnings.push({
        ...inputWarning('EmptyInput', message),
        ...(first && { file: nameOf(first.path), line: 1 }),
      });
    }
    return sources;
  }

  /** The line of a field, or of as much of its path as the manifest has. */
  locate(item: Item, field: Path = ['metadata', 'name']): Position | undefined {
    const origin = this.#origins.get(item);
    if (!origin) return undefined;
    const { file, chunk, path } = origin;
    return chunk ? positionAt(file, chunk, offsetOf(chunk.text, [...path, ...field])) : { file, line: 1 };
  }

  async #read(layout: Layout): Promise<void> {
    const { roots, loose, patches, data } = layout;
    const loaded = new Map<Entry, Manifest[]>();
    for (const entry of [...loose, ...roots.flatMap(({ entries }) => entries)]) {
      loaded.set(entry, await this.#loadOnce(entry));
    }
    this.units.push(...unitsOf(layout, loaded));
    const kinds = [...OUR_KINDS, ...(this.options.also?.kinds ?? [])];
    for (const { kind, file } of patches) if (!kind || kinds.includes(kind)) this.patches.add(file);
    for (const { path } of data) this.configs.push(...readDocuments(path).filter(mayHoldConfig));
  }

  async #render(layout: Layout): Promise<void> {
    const { all, rest } = (await import('./render.js')).renderings(
      layout,
      this.options.namespace ?? 'default',
    );
    await this.#read(rest);
    for (const rendering of all) this.#loadRendered(rendering);
  }

  /** The lines of a tool's output are in no file, so its findings point at the top of their source. */
  #loadRendered({ file, render, sourceOf }: Rendering): void {
    try {
      const contents = readContents(
        { file, text: render(), named: true, inChart: false },
        this.options.also?.kinds ?? [],
      );
      this.#note(file, {
        ...contents,
        warnings: contents.warnings.map((each) => ({ ...each, line: 1, excerpt: undefined })),
        failures: contents.failures.map(({ message }) => ({
          file,
          line: undefined,
          message: `renders to what ${message}`,
        })),
      });
      const manifests = contents.objects.flatMap(({ object, chunk }) =>
        this.#add(object, { file: sourceOf?.(chunk) ?? file, chunk: undefined, path: [] }),
      );
      this.units.push({ manifests, role: 'rendered', includes: [] });
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      this.failures.push({ file, line: undefined, message: error.message });
    }
  }

  async #loadOnce(entry: Entry): Promise<Manifest[]> {
    const loaded = this.#loaded.get(entry.path) ?? new Map<string | undefined, Manifest[]>();
    const manifests = loaded.get(entry.namespace) ?? (await this.#loadFile(entry, loaded.size === 0));
    this.#loaded.set(entry.path, loaded.set(entry.namespace, manifests));
    return manifests;
  }

  async #loadFile({ path, named, namespace }: Entry, isFirst: boolean): Promise<Manifest[]> {
    const [file, also] = [nameOf(path), this.options.also?.kinds ?? []];
    let text: string;
    try {
      text = decode(await readBytes(path));
    } catch (error) {
      const matters = named || (await mentions(path, [...OUR_KINDS, ...also]).catch(() => true));
      if (matters && isFirst) this.failures.push({ file, line: undefined, message: whyUnreadable(error) });
      return [];
    }
    const contents = readContents({ file, text, named, inChart: isChartTemplate(path) }, also);
    if (isFirst) this.#note(file, contents);
    return contents.objects.flatMap(({ object, chunk, path: within }) => {
      if (namespace !== undefined && isRecord(object.metadata)) {
        object.metadata = {
          ...object.metadata,
          [object.kind === 'Namespace' ? 'name' : 'namespace']: namespace,
        };
      }
      return this.#add(
        object,
        { file, chunk, path: within },
        namespace?.includes('$') || chunk.text.includes('$'),
      );
    });
  }

  #note(file: string, { documents, patches, configs, warnings, failures }: Contents): void {
    this.files++;
    this.#documents += documents;
    if (patches > 0) this.patches.add(file);
    for (const config of configs) this.configs.push(config);
    for (const warning of warnings) this.warnings.push(warning);
    for (const failure of failures) this.failures.push(failure);
  }

  #add(
    given: Record<string, unknown>,
    origin: { file: string; chunk: Chunk | undefined; path: Path },
    mayHaveVariables: boolean = true,
  ): Manifest[] {
    const { also, prepare, variables, namespace } = this.options;
    const isOurs = resourceOf(given) !== undefined;
    if (isOurs) prepare?.(given);
    const { object, unknowns } =
      variables && mayHaveVariables ? fillVariables(given, this.spellings) : { object: given, unknowns: [] };
    if (also?.kinds.includes(String(object.kind))) also.take(object);
    if (!isOurs) return [];
    const manifest = readManifest(
      object,
      this.manifests.length,
      namespace,
      origin.chunk?.hasGap ? [...unknowns, ['spec']] : unknowns,
    ) as Manifest;
    this.manifests.push(manifest);
    this.#origins.set(manifest.item, origin);
    return [manifest];
  }
}

function nameOf(path: string): string {
  return path === STDIN ? '<stdin>' : path;
}

function whyUnreadable(error: unknown): string {
  if (error instanceof Unreadable) return error.message;
  return (error as NodeJS.ErrnoException).code === 'ENOENT'
    ? 'does not exist.'
    : `cannot be read: ${messageOf(error)}.`;
}

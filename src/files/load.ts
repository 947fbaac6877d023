import type { Path } from '../api/schema.js';
import { resourceOf, type Item } from '../model/objects.js';
import { readManifest, type Manifest } from '../rules/manifest.js';
import { messageOf } from '../text/errors.js';
import { decode } from './decode.js';
import { objectsIn, parseChunk, prune, splitDocuments, type Chunk } from './documents.js';
import { Unreadable } from './limits.js';
import { listFiles, readBytes, STDIN } from './paths.js';
import { helmTemplate, isTemplated, kustomizePatch, Patches } from './unrendered.js';
import { lineAt, offsetOf } from './yaml.js';

/** A file, or a document in it, that could not be checked. The message continues a sentence about the file. */
export interface Failure {
  file: string;
  line: number | undefined;
  message: string;
}

export interface Position {
  file: string;
  line: number;
  /** The text of that line. */
  excerpt: string;
}

export interface LoadOptions {
  /** For objects that name none. */
  namespace?: string | undefined;
  /** Changes an object before it is read. */
  prepare?: (object: Record<string, unknown>) => void;
  /** For a command that reads more than the rules do: it gets each object of these kinds, as parsed. */
  also?: { kinds: readonly string[]; take: (object: Record<string, unknown>) => void };
}

/** Manifests from disk, and where each came from. */
export class Sources {
  readonly manifests: Manifest[] = [];
  readonly failures: Failure[] = [];
  files = 0;
  readonly #origins = new Map<Item, { file: string; chunk: Chunk; path: Path }>();
  readonly #patches = new Patches();

  private constructor(private readonly options: LoadOptions) {}

  static async load(paths: readonly string[], options: LoadOptions = {}): Promise<Sources> {
    const sources = new Sources(options);
    for (const path of listFiles(paths)) await sources.#loadFile(path);
    return sources;
  }

  /** The line of a field, or of as much of its path as the manifest has. */
  locate(item: Item, field: Path = ['metadata', 'name']): Position | undefined {
    const origin = this.#origins.get(item);
    if (!origin) return undefined;
    const { text, firstLine } = origin.chunk;
    const offset = offsetOf(text, [...origin.path, ...field]);
    const end = text.indexOf('\n', offset);
    const excerpt = text.slice(text.lastIndexOf('\n', offset) + 1, end < 0 ? undefined : end);
    return { file: origin.file, line: firstLine + lineAt(text, offset) - 1, excerpt };
  }

  async #loadFile(path: string): Promise<void> {
    const file = path === STDIN ? '<stdin>' : path;
    let text: string;
    try {
      text = decode(await readBytes(path));
    } catch (error) {
      this.failures.push({ file, line: undefined, message: whyUnreadable(error) });
      return;
    }
    this.files++;
    for (const chunk of splitDocuments(text)) {
      try {
        this.#loadDocument(path, file, chunk);
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        const { message, line } = helmTemplate(chunk.text) ?? error;
        this.failures.push({ file, line: chunk.firstLine + line - 1, message });
      }
    }
  }

  #loadDocument(source: string, file: string, chunk: Chunk): void {
    const hasActions = chunk.text.includes('{{');
    for (const { object, path } of objectsIn(parseChunk(chunk))) {
      const { also } = this.options;
      const isAlsoWanted = also?.kinds.includes(String(object.kind));
      if (!resourceOf(object) && !isAlsoWanted) continue;
      prune(object);
      if (isAlsoWanted) also?.take(object);
      if (!resourceOf(object)) continue;
      const template = hasActions && isTemplated(object) && helmTemplate(chunk.text);
      if (template) throw template;
      if ('$patch' in object || (source !== STDIN && this.#patches.has(source))) throw kustomizePatch();
      this.options.prepare?.(object);
      const manifest = readManifest(object, this.manifests.length, this.options.namespace) as Manifest;
      this.manifests.push(manifest);
      this.#origins.set(manifest.item, { file, chunk, path });
    }
  }
}

function whyUnreadable(error: unknown): string {
  if (error instanceof Unreadable) return error.message;
  return (error as NodeJS.ErrnoException).code === 'ENOENT'
    ? 'does not exist.'
    : `cannot be read: ${messageOf(error)}.`;
}

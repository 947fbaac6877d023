import { isRecord } from '../api/object.js';
import type { Path } from '../api/schema.js';
import { MAX_DEPTH, MAX_VALUES, Unreadable } from './limits.js';
import { lineAt, parseYaml, TOO_DEEP } from './yaml.js';

/** One document of a file. */
export interface Chunk {
  readonly text: string;
  readonly firstLine: number;
}

/**
 * Cuts at `---` lines as kubectl does, so that one broken document hides no other, and between JSON
 * objects that follow one another.
 */
export function* splitDocuments(text: string): Generator<Chunk> {
  const isJson = /^\s*\{\s*"/.test(text);
  const boundary = isJson ? /^(?:---|\.\.\.)(?=\s|$)|(?<=\}\n{1,9})(?=\{)/gm : /^(?:---|\.\.\.)(?=\s|$)/gm;
  let [start, firstLine] = [0, 1];
  for (const match of text.matchAll(boundary)) {
    const chunk = text.slice(start, match.index);
    // A directive belongs to the document after it, which we read as kubectl does whatever it says.
    yield { text: chunk.replace(/^%YAML .*/m, ''), firstLine };
    firstLine += lineAt(chunk, Infinity) - 1;
    start = match.index + match[0].length;
  }
  yield { text: text.slice(start), firstLine };
}

export function parseChunk({ text }: Chunk): unknown {
  if (/^\s*[{[]/.test(text)) {
    try {
      return JSON.parse(text);
    } catch {
      // It may be YAML's flow style, and if not, that parser names the line.
    }
  }
  return parseYaml(text);
}

/** The objects in a document, with the path to each: itself, or the items of a List. */
export function* objectsIn(
  value: unknown,
  path: Path = [],
): Generator<{ object: Record<string, unknown>; path: Path }> {
  if (!isRecord(value) || typeof value.kind !== 'string') return;
  if (path.length > MAX_DEPTH) throw new Unreadable(TOO_DEEP);
  if (!value.kind.endsWith('List') || !Array.isArray(value.items)) return yield { object: value, path };
  // The items of a typed list may leave out what the list implies.
  const implied = { apiVersion: value.apiVersion, kind: value.kind.slice(0, -'List'.length) };
  for (const [position, item] of value.items.entries()) {
    if (isRecord(item)) yield* objectsIn({ ...implied, ...item }, [...path, 'items', position]);
  }
}

/** Drops null fields, as the API server does, and refuses what is too large to walk. */
export function prune(object: Record<string, unknown>): void {
  let values = 0;
  function visit(value: unknown, depth: number): void {
    if (++values > MAX_VALUES) throw new Unreadable(`has an object of more than ${MAX_VALUES} values.`);
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_DEPTH) throw new Unreadable(TOO_DEEP);
    const fields = value as Record<string, unknown>;
    for (const key of Object.keys(fields)) {
      // A key in braces is what YAML makes of a bare Helm action, and is needed to recognise one.
      if (fields[key] === null && !Array.isArray(value) && !key.startsWith('{')) delete fields[key];
      else visit(fields[key], depth + 1);
    }
  }
  visit(object, 0);
}

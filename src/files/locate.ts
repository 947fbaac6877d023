import { load, type LoadOptions } from 'js-yaml';
import type { Path } from '../api/schema.js';
import type { Chunk } from './documents.js';
import { lineAt } from './parsed.js';
import { UNTYPED } from './schema.js';

export interface Position {
  file: string;
  line: number;
  /** The text of that line. What a tool rendered has none. */
  excerpt?: string;
}

export function positionAt(file: string, { text, firstLine }: Chunk, offset: number): Position {
  const end = text.indexOf('\n', offset);
  const start = offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
  const excerpt = text.slice(start, end < 0 ? undefined : end);
  return { file, line: firstLine + lineAt(text, offset) - 1, excerpt };
}

/** The offset of the deepest part of `path` that the text has. Parsed on demand: most objects are clean. */
export function offsetOf(text: string, path: Path): number {
  if (last?.text !== text) last = outline(text);
  let node = last.root;
  let offset = Math.max(0, text.search(/^[ \t]*[^\s#]/m));
  for (const step of path) {
    const found = last.offsets.get(node)?.get(String(step));
    if (found === undefined) break;
    [offset, node] = [found, (node as Record<string, unknown>)[step]];
  }
  return offset;
}

interface Outline {
  text: string;
  root: unknown;
  /** For each map and list, where its keys or entries start. */
  offsets: Map<unknown, Map<string, number>>;
}

/** An object's findings come together, so remembering one spares all but one parse of it. */
let last: Outline | undefined;

function outline(text: string): Outline {
  const offsets: Outline['offsets'] = new Map();
  const open: { start: number; keys: Map<string, number>; entries: number[] }[] = [];
  const colon = /[ \t]*:/y;
  const listener: LoadOptions['listener'] = (event, { position, result }) => {
    if (event === 'open') return void open.push({ start: position, keys: new Map(), entries: [] });
    const [node, parent] = [open.pop(), open.at(-1)];
    if (!node) return;
    if (typeof result === 'object' && result !== null && !offsets.has(result)) {
      const entries = node.entries.map((start, index) => [String(index), start] as const);
      offsets.set(result, Array.isArray(result) ? new Map(entries) : node.keys);
    }
    colon.lastIndex = position;
    if (typeof result === 'string' && colon.test(text)) parent?.keys.set(result, node.start);
    else parent?.entries.push(node.start);
  };
  try {
    // An alias becomes plain text, since its anchor may be in another item of the List.
    const root = load(text.replace(/(?<=[\s[,])\*/g, '_'), { schema: UNTYPED, json: true, listener });
    return { text, root, offsets };
  } catch {
    return { text, root: undefined, offsets };
  }
}

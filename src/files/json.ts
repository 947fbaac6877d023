import type { Parsed, Span } from './parsed.js';

/** Nothing if the text is no JSON. */
export function parseJson(text: string): Parsed | undefined {
  try {
    return { value: JSON.parse(text), ...scan(text, 0) };
  } catch {
    return undefined;
  }
}

/** The offsets between JSON objects that follow one another, and before YAML that follows the last. */
export function* jsonBoundaries(text: string): Generator<number> {
  if (!/^\s*\{\s*"/.test(text) || !/\}\s*[{a-z]/.test(text)) return;
  const next = /\s*(?=[{a-z])/y;
  for (let start = 0; ;) {
    next.lastIndex = scan(text, start).end;
    if (!next.test(text)) return;
    yield (start = next.lastIndex);
    if (text[start] !== '{') return;
  }
}

/** Walks one value, for what `JSON.parse` does not tell. */
function scan(text: string, from: number): Omit<Parsed, 'value'> & { end: number } {
  /** The keys of each open object. An array has none. */
  const open: (Set<string> | undefined)[] = [];
  const items: Span[] = [];
  let [duplicate, section, item]: [number | undefined, string, number] = [undefined, '', 0];
  let [start, stringStart, stringEnd] = [0, 0, 0];
  let at = from;
  for (; at < text.length; at++) {
    // Most of an indented file is spaces.
    while (text.charCodeAt(at) === 0x20) at++;
    const char = text[at];
    if (char === '"') {
      stringStart = at;
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++;
      stringEnd = at;
    } else if (char === ':') {
      const key = text.slice(stringStart + 1, stringEnd);
      if (open.at(-1)?.has(key)) duplicate ??= stringStart;
      open.at(-1)?.add(key);
      if (open.length === 1) [section, item] = [key, 0];
    } else if (char === ',') {
      if (open.length === 2) item++;
    } else if (char === '{' || char === '[') {
      if (open.push(char === '{' ? new Set() : undefined) === 3) start = at;
    } else if (char === '}' || char === ']') {
      open.pop();
      if (open.length === 2 && section === 'items') items[item] = { start, end: at + 1 };
      if (open.length === 0) break;
    }
  }
  return { duplicate, items, end: at + 1 };
}

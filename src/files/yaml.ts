import { load, YAMLException, type LoadOptions } from 'js-yaml';
import { isRecord } from '../api/object.js';
import { clip } from '../text/quote.js';
import { inMib, MAX_DEPTH, MAX_DOCUMENT_LENGTH, MAX_EXPANSION, TOO_DEEP, Unreadable } from './limits.js';
import { lineAt, type Parsed, type Span } from './parsed.js';
import { KUBECTL } from './schema.js';

const TOO_MANY_ALIASES = `grows to more than ${MAX_EXPANSION} times its size through aliases.`;

export function parseYaml(text: string): Parsed {
  if (text.length > MAX_DOCUMENT_LENGTH) {
    const limit = inMib(MAX_DOCUMENT_LENGTH);
    throw new Unreadable(`has a document larger than ${limit}. Split it with "---", or use JSON.`);
  }
  try {
    return parse(text, undefined);
  } catch (error) {
    throw error instanceof YAMLException ? unreadable(text, error) : error;
  }
}

function parse(text: string, duplicate: number | undefined): Parsed {
  // A value takes some ten characters to write.
  const budget = 1000 + (text.length / 10) * MAX_EXPANSION;
  const spans = new Map<unknown, Span>();
  const options = {
    schema: KUBECTL,
    // As in kubectl, the last of two equal keys counts.
    json: duplicate !== undefined,
    maxDepth: MAX_DEPTH,
    maxTotalMergeKeys: budget,
    listener: text.includes('items') ? recordObjects(spans) : undefined,
  };
  let value: unknown;
  try {
    value = load(text, options);
  } catch (error) {
    if (!(error instanceof YAMLException) || error.reason !== 'duplicated mapping key') throw error;
    return parse(text, error.mark.position);
  }
  if (text.includes('*') && text.includes('&')) limitExpansion(value, budget);
  const items = isRecord(value) && Array.isArray(value.items) ? value.items : [];
  return { value, duplicate, items: items.map((item) => spans.get(item)) };
}

function recordObjects(spans: Map<unknown, Span>): LoadOptions['listener'] {
  const starts: number[] = [];
  return (event, { position, result }) => {
    if (event === 'open') return void starts.push(position);
    const start = starts.pop() ?? 0;
    if (isRecord(result) && 'metadata' in result && !spans.has(result)) {
      spans.set(result, { start, end: position });
    }
  };
}

/** Aliases share their value, so parsing them is cheap. Whatever walks the result pays for each. */
function limitExpansion(root: unknown, budget: number): void {
  function visit(value: unknown, depth: number): void {
    budget -= typeof value === 'string' ? 1 + value.length / 10 : 1;
    if (budget < 0) throw new Unreadable(TOO_MANY_ALIASES);
    if (typeof value !== 'object' || value === null) return;
    if (depth > MAX_DEPTH) throw new Unreadable(TOO_DEEP);
    for (const [key, inner] of Object.entries(value)) {
      budget -= key.length / 10;
      visit(inner, depth + 1);
    }
  }
  visit(root, 0);
}

function unreadable(text: string, { reason, mark }: YAMLException): Unreadable {
  // An error at the very end is on the last line that has text.
  const line = lineAt(text, Math.min(mark?.position ?? 0, text.trimEnd().length));
  if (reason.includes('maxDepth')) return new Unreadable(TOO_DEEP, line);
  if (reason.includes('maxTotalMergeKeys')) return new Unreadable(TOO_MANY_ALIASES, line);
  return new Unreadable(`is not valid YAML: ${clip(reason, 200)}.`, line);
}

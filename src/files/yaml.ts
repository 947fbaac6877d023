import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  parseDocument,
  type Document,
  type Node,
  type ScalarTag,
} from 'yaml';
import type { Path } from '../api/schema.js';
import { messageOf } from '../text/errors.js';
import { inMib, MAX_ALIASES, MAX_DEPTH, MAX_DOCUMENT_LENGTH, Unreadable } from './limits.js';

// kubectl reads YAML 1.1's booleans and digit groups, but leaves its dates and base-60 numbers as strings.
const KUBECTL_TAGS: ScalarTag[] = [
  {
    tag: 'tag:yaml.org,2002:bool',
    default: true,
    test: /^(?:[yYnN]|[yY]es|YES|[nN]o|NO|[oO]n|ON|[oO]ff|OFF)$/,
    resolve: (text) => /^(?:y|on)/i.test(text),
  },
  {
    tag: 'tag:yaml.org,2002:int',
    default: true,
    test: /^[-+]?(?:\d+_[\d_]*|0b[01]+)$/,
    resolve: (text) => Number(text.replaceAll('_', '')),
  },
];

// As in kubectl, the last of two equal keys counts.
const OPTIONS = {
  customTags: KUBECTL_TAGS,
  merge: true,
  uniqueKeys: false,
  prettyErrors: false,
  logLevel: 'error',
} as const;

export const TOO_DEEP = `is nested more than ${MAX_DEPTH} levels deep.`;

export function parseYaml(text: string): unknown {
  if (text.length > MAX_DOCUMENT_LENGTH) {
    throw new Unreadable(
      `has a document larger than ${inMib(MAX_DOCUMENT_LENGTH)}. Split it with "---", or use JSON.`,
    );
  }
  // Caught before the parser, which would labour over all of it first.
  const deep = new RegExp(`(?:[[{]\\s?|- ){${MAX_DEPTH + 1}}`).exec(text);
  if (deep) throw new Unreadable(TOO_DEEP, lineAt(text, deep.index));
  const document = parseDocument(text, OPTIONS);
  const [error] = document.errors;
  if (error?.code === 'RESOURCE_EXHAUSTION') throw new Unreadable(TOO_DEEP, lineAt(text, error.pos[0]));
  if (error) throw new Unreadable(`is not valid YAML: ${error.message}.`, lineAt(text, error.pos[0]));
  try {
    return document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (cause) {
    if (/alias count/.test(messageOf(cause))) {
      throw new Unreadable(`expands more than ${MAX_ALIASES} aliases.`);
    }
    throw new Unreadable(cause instanceof RangeError ? TOO_DEEP : `is not valid YAML: ${messageOf(cause)}.`);
  }
}

export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** Findings come in file order, so remembering one document spares all but one parse of a long List. */
let last: { text: string; document: Document } | undefined;

/** The offset of the deepest part of `path` that the text has. Parsed on demand: most objects are clean. */
export function offsetOf(text: string, path: Path): number {
  if (text.length > MAX_DOCUMENT_LENGTH) return 0;
  if (last?.text !== text) last = { text, document: parseDocument(text, OPTIONS) };
  let node: unknown = last.document.contents;
  let offset = last.document.contents?.range?.[0] ?? 0;
  for (const step of path) {
    if (isAlias(node)) break;
    const pair = isMap(node)
      ? node.items.findLast(({ key }) => isScalar(key) && String(key.value) === String(step))
      : undefined;
    const found = (isSeq(node) ? node.items[Number(step)] : pair?.key) as Node | undefined;
    if (!found?.range) break;
    [offset, node] = [found.range[0], pair ? pair.value : found];
  }
  return offset;
}

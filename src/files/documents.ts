import { readFileSync } from 'node:fs';
import { withoutBraces } from '../rules/manifests/variables.js';
import { decode } from './decode.js';
import { jsonBoundaries, parseJson } from './json.js';
import { lineAt, type Parsed } from './parsed.js';
import { isFile } from './paths.js';
import { parseYaml } from './yaml.js';

/** One document of a file, or one item of a List. */
export interface Chunk {
  readonly text: string;
  readonly firstLine: number;
  /** A line of it holds nothing but a variable, which may bring any field. */
  readonly hasGap?: boolean;
}

/**
 * Cuts at `---` lines as kubectl does, so that one broken document hides no other, and between JSON
 * objects that follow one another.
 */
export function* splitDocuments(text: string): Generator<Chunk> {
  let firstLine = 1;
  for (const part of text.split(/^(?:---|\.\.\.)(?=[\s#]|$)/m)) {
    let start = 0;
    for (const end of [...jsonBoundaries(part), part.length]) {
      // A directive belongs to the document after it, which we read as kubectl does whatever it says.
      const document = part.slice(start, end);
      yield {
        text: document.includes('%') ? document.replace(/^%(?:YAML|TAG) .*/gm, '') : document,
        firstLine,
      };
      firstLine += lineAt(part, end, start) - 1;
      start = end;
    }
  }
}

export function parseDocument(text: string): Parsed {
  // What is no JSON may be YAML's flow style, and if not, that parser names the line.
  return (/^\s*[{[]/.test(text) ? parseJson(text) : undefined) ?? parseYaml(text);
}

const GAP = /^[ \t]*\$(?:\{\w+\}|\w+)[ \t]*$/gm;

/** What our parser refuses, though kubectl reads it, or will once its variables are filled in. Lines stay put. */
const REPAIRS: readonly ((text: string) => string)[] = [
  (text) => text.replace(GAP, ''),
  // As in `{ name: ${NAME} }`.
  withoutBraces,
  (text) => text.replace(/(?<=[:-] [|>][-+\d]{0,2})#/g, ' #'),
  (text) => text.replace(/(?<=[\s{,])(\*[\w-]+):/g, '$1 :'),
  // As in "it\'s".
  (text) =>
    text.replace(/(?<=[\s:,[{])"(?:[^"\\\n]+|\\.)*/g, (quoted) =>
      quoted.replace(/\\./g, (escape) => (escape === "\\'" ? "'" : escape)),
    ),
];

export function parseLeniently(document: Chunk): { document: Chunk; parsed: Parsed } {
  try {
    return { document, parsed: parseDocument(document.text) };
  } catch (error) {
    const text = REPAIRS.reduce((each, repair) => repair(each), document.text);
    if (text === document.text) throw error;
    return {
      document: { ...document, text, hasGap: document.text.search(GAP) >= 0 },
      parsed: parseDocument(text),
    };
  }
}

/** Each item of a List as a document of its own. */
export function itemChunks({ text, firstLine }: Chunk, { items }: Parsed): (Chunk | undefined)[] {
  let at = 0;
  return items.map((span) => {
    // An alias points back.
    if (!span || span.start < at) return undefined;
    firstLine += lineAt(text, span.start, at) - 1;
    at = span.start;
    const indent = text[at] === '{' ? 0 : at - text.lastIndexOf('\n', at) - 1;
    return { text: ' '.repeat(Math.min(Math.max(indent, 0), 200)) + text.slice(at, span.end), firstLine };
  });
}

/** For the files of kustomize and Helm. If one is broken, that is for its own tool to say. */
export function readDocuments(file: string): unknown[] {
  try {
    return isFile(file) ? parseAll(decode(readFileSync(file))) : [];
  } catch {
    return [];
  }
}

export function parseAll(text: string): unknown[] {
  try {
    return Array.from(splitDocuments(text), (document) => parseLeniently(document).parsed.value);
  } catch {
    return [];
  }
}

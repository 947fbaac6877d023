import { quote } from '../../text/quote.js';
import { toBytes, toText, type Bytes } from './bytes.js';
import { giveUp, reject, toFault, type Fault } from './error.js';
import { Lexer } from './lexer.js';
import { MAX_DEPTH, PipelineParser, Scope } from './pipeline-parser.js';
import type { Block, Node, Template } from './tree.js';

export type Parsed = { template: Template; fault?: undefined } | { template?: undefined; fault: Fault };

export interface ParseOptions {
  /** Also allows space around a comment, and takes all of Unicode's white space for space. Go does neither. */
  lenient?: boolean;
}

const MAX_LENGTH = 64 * 1024;

/** Several rules read each template, and many objects share one. */
const RECENT = new Map<string, Parsed>();
const MAX_RECENT = 16;

/** Parses as Go's text/template does, with its built-in functions alone. */
export function parseTemplate(source: string, { lenient = false }: ParseOptions = {}): Parsed {
  const key = `${Number(lenient)}${source}`;
  const parsed = RECENT.get(key) ?? parse(source, lenient);
  if (RECENT.size === MAX_RECENT) RECENT.clear();
  RECENT.set(key, parsed);
  return parsed;
}

function parse(source: string, lenient: boolean): Parsed {
  const lexer = new Lexer(source, lenient);
  try {
    if (source.length > MAX_LENGTH) giveUp(`it is longer than ${MAX_LENGTH} characters`);
    const parser = new Parser(lexer);
    const { nodes, closer } = parser.list({ scope: new Scope(), depth: 0, inRange: false });
    if (closer) reject('there is no block to close');
    return {
      template: { source, nodes, definitions: parser.definitions, hasAssignments: parser.hasAssignments },
    };
  } catch (stop) {
    return { fault: toFault(stop, lexer.action) };
  }
}

interface Context {
  scope: Scope;
  depth: number;
  inRange: boolean;
}

/** Nodes, and the `end` or `else` that follows them, with the rest of its action. */
interface List {
  nodes: Node[];
  closer?: { word: string; rest: PipelineParser };
}

class Parser {
  readonly definitions = new Map<Bytes, readonly Node[]>();
  hasAssignments = false;

  constructor(private readonly lexer: Lexer) {}

  list(context: Context): List {
    if (context.depth > MAX_DEPTH) giveUp('blocks are nested too deeply');
    const nodes: Node[] = [];
    for (;;) {
      const text = this.lexer.text();
      if (text) nodes.push({ type: 'text', text: toBytes(text) });
      if (this.lexer.isDone) return { nodes };
      const tokens = this.lexer.tokens();
      if (!tokens) continue;
      this.hasAssignments ||= tokens.some((token) => token.text === '=');
      const rest = new PipelineParser(tokens, context.scope);
      const word = rest.peek().text;
      if (rest.accept('end') || rest.accept('else')) return { nodes, closer: { word, rest } };
      if (context.depth === 0 && rest.accept('define')) {
        const name = rest.name();
        rest.finish();
        this.#define(name, context);
      } else nodes.push(this.#action(rest, context));
    }
  }

  #action(rest: PipelineParser, context: Context): Node {
    const { action } = this.lexer;
    const type = rest.peek().text;
    if ((type === 'if' || type === 'with' || type === 'range') && rest.accept(type)) {
      return this.#block(type, rest, context);
    }
    if ((type === 'break' || type === 'continue') && rest.accept(type)) {
      rest.finish();
      return context.inRange ? { type, action } : reject(`${quote(type)} is outside a range`);
    }
    if ((type === 'template' || type === 'block') && rest.accept(type)) {
      const name = rest.name();
      if (type === 'template' && rest.accept('}}')) return { type, action, name };
      const pipeline = rest.pipeline();
      if (type === 'block') this.#define(name, context);
      return { type: 'template', action, name, pipeline };
    }
    return { type: 'print', action, pipeline: rest.pipeline() };
  }

  #block(type: Block['type'], head: PipelineParser, outer: Context): Block {
    const { action } = this.lexer;
    const declared = outer.scope.size;
    const context = { ...outer, depth: outer.depth + 1 };
    const pipeline = head.pipeline(type === 'range');
    const { nodes: body, closer } = this.list({ ...context, inRange: outer.inRange || type === 'range' });
    let otherwise: Node[] = [];
    if (closer?.word !== 'else') close({ nodes: body, closer });
    else if (type !== 'range' && closer.rest.accept(type)) {
      otherwise = [this.#block(type, closer.rest, context)];
    } else {
      closer.rest.finish();
      otherwise = close(this.list(context));
    }
    outer.scope.shrink(declared);
    return { type, action, pipeline, body, otherwise };
  }

  #define(name: Bytes, { depth }: Context): void {
    const nodes = close(this.list({ scope: new Scope(), depth: depth + 1, inRange: false }));
    const earlier = this.definitions.get(name);
    if (!earlier || isBlank(earlier)) this.definitions.set(name, nodes);
    else if (!isBlank(nodes)) reject(`template ${quote(toText(name))} is defined twice`);
  }
}

function close({ nodes, closer }: List): Node[] {
  if (closer?.word !== 'end') reject(closer ? '"else" is out of place' : 'a block has no {{ end }}');
  closer.rest.finish();
  return nodes;
}

const blanks = new WeakMap<readonly Node[], boolean>();

/** Remembered, since one long definition may be followed by many empty ones. */
function isBlank(nodes: readonly Node[]): boolean {
  const blank = blanks.get(nodes) ?? nodes.every((node) => node.type === 'text' && !toText(node.text).trim());
  blanks.set(nodes, blank);
  return blank;
}

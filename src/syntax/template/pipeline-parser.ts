import { quote } from '../../text/quote.js';
import type { Bytes } from './bytes.js';
import { giveUp, reject } from './error.js';
import { isFunction } from './functions.js';
import type { Token } from './lexer.js';
import { characterOf, numberOf, unquote } from './literals.js';
import type { Operand, Pipeline, Term } from './tree.js';
import { boolValue, stringValue } from './value.js';

/** Far above real use, and far below the call stack's. */
export const MAX_DEPTH = 100;

/** The variables that are declared at one point of a template. */
export class Scope {
  readonly #names: string[] = [];
  readonly #visible = new Set(['$']);

  get size(): number {
    return this.#names.length;
  }

  has(name: string): boolean {
    return this.#visible.has(name);
  }

  declare(name: string): void {
    if (!this.has(name)) this.#names.push(name);
    this.#visible.add(name);
  }

  shrink(size: number): void {
    for (const name of this.#names.splice(size)) this.#visible.delete(name);
  }
}

const END: Token = { type: 'end', text: '}}', followsSpace: false };

/** Reads the tokens of one action. */
export class PipelineParser {
  #at = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private readonly scope: Scope,
  ) {}

  peek(ahead: number = 0): Token {
    return this.tokens[this.#at + ahead] ?? END;
  }

  /** Takes the next token if it has this text. */
  accept(text: string): boolean {
    const isNext = this.peek().text === text;
    if (isNext) this.#at++;
    return isNext;
  }

  finish(): void {
    if (!this.accept('}}')) this.#unexpected();
  }

  name(): Bytes {
    return this.peek().type === 'string' ? unquote(this.#next().text) : this.#unexpected();
  }

  pipeline(isRange: boolean = false, closer: string = '}}', depth: number = 0): Pipeline {
    if (depth > MAX_DEPTH) giveUp('parentheses are nested too deeply');
    const { variables, assigns } = this.#declarations(isRange);
    const commands: [Operand, ...Operand[]][] = [];
    while (!this.accept(closer)) {
      const command: [Operand, ...Operand[]] = [this.#operand(depth)];
      while (!this.accept('|') && this.peek().text !== '}}' && this.peek().text !== ')') {
        command.push(this.peek().followsSpace ? this.#operand(depth) : this.#unexpected());
      }
      if (commands.length > 0 && isConstant(command[0])) reject('a value follows "|", where a function must');
      commands.push(command);
    }
    if (commands.length === 0) reject('a value is missing');
    return { variables, assigns, commands };
  }

  #declarations(isRange: boolean): Pick<Pipeline, 'variables' | 'assigns'> {
    const variables: string[] = [];
    while (this.peek().type === 'variable' && ['=', ':=', ','].includes(this.peek(1).text)) {
      const [name, sign] = [this.#next().text, this.#next().text];
      variables.push(name);
      this.scope.declare(name);
      if (sign !== ',') return { variables, assigns: sign === '=' };
      if (!isRange || variables.length > 1) reject('too many variables are declared');
      if (this.peek().type !== 'variable') this.#unexpected();
    }
    return { variables, assigns: false };
  }

  #operand(depth: number): Operand {
    const { type, text } = this.peek();
    const term = this.#term(depth);
    const fields = type === 'field' && text !== '.' ? [text.slice(1)] : [];
    while (this.peek().type === 'field' && this.peek().text !== '.' && !this.peek().followsSpace) {
      if (isConstant({ ...term, fields })) this.#unexpected();
      fields.push(this.#next().text.slice(1));
    }
    return { ...term, fields };
  }

  #term(depth: number): Term {
    if (this.accept('(')) return { type: 'pipeline', pipeline: this.pipeline(false, ')', depth + 1) };
    if (this.peek().type === 'sign' || this.peek().type === 'end') this.#unexpected();
    const { type, text } = this.#next();
    if (type === 'field') return { type: 'dot' };
    if (type === 'string') return { type: 'literal', value: stringValue(unquote(text)) };
    if (type === 'character') return { type: 'literal', value: characterOf(text) };
    if (type === 'number') return { type: 'literal', value: numberOf(text) };
    if (type === 'variable') {
      return this.scope.has(text) ? { type, name: text } : reject(`variable ${quote(text)} is not defined`);
    }
    if (text === 'true' || text === 'false') return { type: 'literal', value: boolValue(text === 'true') };
    if (text === 'nil') return { type: 'nil' };
    return isFunction(text)
      ? { type: 'function', name: text }
      : reject(`function ${quote(text)} is not defined`);
  }

  #next(): Token {
    return this.tokens[this.#at++] ?? END;
  }

  #unexpected(): never {
    return reject(`${quote(this.peek().text)} is out of place`);
  }
}

function isConstant({ type, fields }: Operand): boolean {
  return type === 'literal' || type === 'nil' || (type === 'dot' && fields.length === 0);
}

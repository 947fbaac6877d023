import { quote } from '../../text/quote.js';
import { reject } from './error.js';

export interface Token {
  readonly type: 'word' | 'field' | 'variable' | 'string' | 'character' | 'number' | 'sign' | 'end';
  readonly text: string;
  readonly followsSpace: boolean;
}

const NAME = String.raw`[\p{L}\p{Nd}_]`;
const NUMBER = String.raw`[-+]?(?:0[xX][\da-fA-F_]*(?:\.[\da-fA-F_]*)?(?:[pP][-+]?[\d_]*)?|0[oO][0-7_]*(?:\.[0-7_]*)?|0[bB][01_]*(?:\.[01_]*)?|[\d_]*(?:\.[\d_]*)?(?:[eE][-+]?[\d_]*)?)i?`;

/** The first that matches is the token. */
const TOKENS: [Token['type'], RegExp][] = [
  ['number', new RegExp(String.raw`(?=[-+\d]|\.\d)${NUMBER}(?:(?=[-+])${NUMBER})?`, 'y')],
  ['field', new RegExp(String.raw`\.${NAME}*`, 'uy')],
  ['variable', new RegExp(String.raw`\$${NAME}*`, 'uy')],
  ['word', new RegExp(`${NAME}+`, 'uy')],
  ['sign', /:=|[=|(),]/y],
  ['string', /"(?:[^"\\\n]|\\[^\n])*"|`[^`]*`/y],
  ['character', /'(?:[^'\\\n]|\\[^\n])*'/y],
];
const AFTER_NAME = /[\s.,|:()]|\}\}|$/y;
const TRIMMING_OPEN = /\{\{-[ \t\r\n]/y;
const TRIMMING_CLOSE = /(?<=[ \t\r\n])-\}\}/y;

/** Cuts a template into text and the tokens of each action, and applies trim markers and comments. */
export class Lexer {
  #at = 0;
  #actionStart = 0;
  readonly #space: RegExp;

  constructor(
    private readonly source: string,
    private readonly isLenient: boolean,
  ) {
    this.#space = isLenient ? /\s/ : /[ \t\r\n]/;
  }

  /** The current action, as far as its closing braces. */
  get action(): string {
    const close = this.source.indexOf('}}', Math.max(this.#at - 2, this.#actionStart));
    return this.source.slice(this.#actionStart, close < 0 ? undefined : close + 2);
  }

  get isDone(): boolean {
    return this.#at >= this.source.length;
  }

  /** The text before the next action. */
  text(): string {
    const start = this.#at;
    const open = this.source.indexOf('{{', start);
    let end = (this.#at = open < 0 ? this.source.length : open);
    if (this.#match(TRIMMING_OPEN)) {
      while (end > start && this.#space.test(this.source.charAt(end - 1))) end--;
    }
    return this.source.slice(start, end);
  }

  /** The tokens of the next action, with an `end` as the last. Nothing for a comment. */
  tokens(): Token[] | undefined {
    this.#actionStart = this.#at;
    this.#at += this.#match(TRIMMING_OPEN)?.length ?? 2;
    if (this.isLenient) this.#skipSpace();
    if (this.source.startsWith('/*', this.#at)) return this.#comment();
    const tokens: Token[] = [];
    // The space of an opening trim marker cannot serve a closing one too.
    for (const first = this.#at; ;) {
      const followsSpace = this.#skipSpace();
      if (this.#close(this.#at > first)) return [...tokens, { type: 'end', text: '}}', followsSpace }];
      tokens.push(this.#token(followsSpace));
    }
  }

  #comment(): undefined {
    const end = this.source.indexOf('*/', this.#at + 2);
    if (end < 0) reject('a comment is never closed');
    this.#at = end + 2;
    if (this.isLenient) this.#skipSpace();
    else if (this.#match(/[ \t\r\n]-/y)) this.#at++;
    if (!this.#close(true)) reject('a comment must end at the closing braces');
  }

  #close(mayTrim: boolean): boolean {
    const closer = (mayTrim && this.#match(TRIMMING_CLOSE)) || this.#match(/\}\}/y);
    this.#at += closer?.length ?? 0;
    if (closer === '-}}') this.#skipSpace();
    return closer !== undefined;
  }

  #token(followsSpace: boolean): Token {
    for (const [type, pattern] of TOKENS) {
      const text = this.#match(pattern);
      if (!text) continue;
      this.#at += text.length;
      const isName = type === 'field' || type === 'variable' || type === 'word';
      if (isName && this.#match(AFTER_NAME) === undefined) this.#unexpected();
      return { type, text, followsSpace };
    }
    return this.#unexpected();
  }

  #unexpected(): never {
    const [char = ''] = this.source.slice(this.#at, this.#at + 2);
    if (char && '"`\''.includes(char)) reject('a quotation mark is out of place, or never closed');
    return reject(this.source.includes('}}', this.#at) ? `${quote(char)} is out of place` : UNCLOSED);
  }

  #skipSpace(): boolean {
    const start = this.#at;
    while (this.#space.test(this.source.charAt(this.#at))) this.#at++;
    return this.#at > start;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.source)?.[0];
  }
}

export const UNCLOSED = 'the action is never closed';

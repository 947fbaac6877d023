import { quote } from '../../text/quote.js';
import type { Fault } from './error.js';
import { UNCLOSED } from './lexer.js';

const VERDICTS = { parse: 'does not parse', execute: 'fails', limit: 'cannot be followed' };

/** Continues a sentence about the template. */
export function complaintOf({ code, reason, action }: Fault): string {
  if (reason === UNCLOSED) return `never closes ${quote(action)}. Add "}}".`;
  return `${VERDICTS[code]}${action ? ` at ${quote(action)}` : ''}: ${reason}.`;
}

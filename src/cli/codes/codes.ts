import { isCode } from '../../api/codes.js';
import type { RefusalCode } from '../../api/refusal.js';
import { codeList, codeText, MANUAL, REFUSALS } from '../../report/manual/manual.js';
import { quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';
import { print } from '../terminal.js';

export function codes(word: string | undefined): void {
  if (word === undefined) return print(codeList());
  const known = Object.keys({ ...MANUAL, ...REFUSALS });
  const code = known.find((each) => each.toLowerCase() === word.toLowerCase());
  if (!code) {
    throw new Error(
      `there is no code ${quote(word)}.${suggest(word, known) || ' "svidgate codes" lists them.'}`,
    );
  }
  print(isCode(code) ? codeText(code) : `${code}\n\n${REFUSALS[code as RefusalCode]}\n`);
}

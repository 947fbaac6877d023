import { isCode } from '../../api/codes.js';
import { codeList, codeText, MANUAL, REASONS, REFUSALS } from '../../report/manual/manual.js';
import { quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';
import { print } from '../terminal.js';

const WITHOUT_EXAMPLES: Record<string, string> = { ...REFUSALS, ...REASONS };

export function codes(word: string | undefined): void {
  if (word === undefined) return print(codeList());
  const known = Object.keys({ ...MANUAL, ...WITHOUT_EXAMPLES });
  const code = known.find((each) => each.toLowerCase() === word.toLowerCase());
  if (!code) {
    throw new Error(
      `there is no code ${quote(word)}.${suggest(word, known) || ' "svidgate codes" lists them.'}`,
    );
  }
  print(isCode(code) ? codeText(code) : `${code}\n\n${WITHOUT_EXAMPLES[code]}\n`);
}

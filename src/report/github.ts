import { printable } from '../text/quote.js';
import type { Report } from './report.js';

/** GitHub Actions workflow commands, which become annotations on a pull request. */
export function githubReport({ findings, failures }: Report): string {
  return [
    ...failures.map(({ file, line, message }) => command('error', { file, line }, `${file} ${message}`)),
    ...findings.map(({ severity, file, line, code, message }) =>
      command(severity, { file, line, title: code }, message),
    ),
  ].join('');
}

function command(
  level: string,
  properties: Record<string, string | number | undefined>,
  message: string,
): string {
  const pairs = Object.entries(properties)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${escape(String(value), /[%\r\n:,]/g)}`);
  return `::${level} ${pairs.join()}::${escape(message, /[%\r\n]/g)}\n`;
}

function escape(text: string, special: RegExp): string {
  return printable(text.replace(special, (char) => encodeURIComponent(char)));
}

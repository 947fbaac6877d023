import { printable } from '../text/quote.js';
import { inert } from './inert.js';
import type { Report } from './report.js';
import { peerLines } from './text.js';

/** GitHub Actions workflow commands, which become annotations on a pull request. */
export function githubReport({ findings, failures, notes }: Report): string {
  return [
    ...failures.map(({ file, line, message }) => command('error', { file, line }, `${file} ${message}`)),
    ...findings.map(({ severity, file, line, code, message, related }) =>
      command(
        severity,
        { file, line, title: code },
        [message, ...peerLines(related), `Read more: svidgate codes ${code}`].join('\n'),
      ),
    ),
    ...notes.map((note) => command('notice', { title: 'svidgate' }, note)),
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
  return inert(printable(text.replace(special, (char) => encodeURIComponent(char))));
}

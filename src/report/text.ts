import { clip, printable } from '../text/quote.js';
import type { PlacedFinding, Report } from './report.js';

const STYLES = { bold: 1, dim: 2, error: 31, warning: 33 };

export function textReport({ findings, summary }: Report, colour: boolean): string {
  const { files, objects, errors, warnings } = summary;
  const where = files > 0 ? ` in ${count(files, 'file')}` : '';
  const total = `${count(objects, 'object')}${where}: ${count(errors, 'error')}, ${count(warnings, 'warning')}\n`;
  return [...findings.map((finding) => formatFinding(finding, colour)), total].join('\n');
}

export function formatFinding(
  { file, line, excerpt, severity, code, message }: PlacedFinding,
  colour: boolean,
): string {
  const paint = (style: keyof typeof STYLES, text: string): string =>
    colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  const place = file === undefined ? '' : `${paint('bold', `${printable(file)}:${line}`)}: `;
  const source =
    excerpt === undefined ? '' : `  ${paint('dim', `${line} |`)} ${printable(clip(excerpt, 200))}\n`;
  return `${place}${paint(severity, `${severity} ${code}`)}\n${source}  ${message}\n`;
}

export function formatFailure({ file, line, message }: Report['failures'][number]): string {
  return printable(`${file}${line === undefined ? '' : `:${line}`}: ${clip(message)}`);
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

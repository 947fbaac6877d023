import { clip, printable } from '../text/quote.js';
import { inert } from './inert.js';
import { labelOf, type PlacedFinding, type PlacedName, type Report } from './report.js';

const STYLES = { bold: 1, dim: 2, error: 31, warning: 33 };

export function textReport({ findings, notes, summary }: Report, colour: boolean): string {
  const { files, objects, errors, warnings } = summary;
  const where = files > 0 ? ` in ${count(files, 'file')}` : '';
  const total = `${count(objects, 'object')}${where}: ${count(errors, 'error')}, ${count(warnings, 'warning')}\n`;
  const closing = inert(notes.map((note) => `note: ${note}\n`).join('')) + total;
  return [...findings.map((finding) => formatFinding(finding, colour)), closing].join('\n');
}

export function formatFinding(
  { file, line, excerpt, severity, code, message, related }: PlacedFinding,
  colour: boolean,
): string {
  const paint = (style: keyof typeof STYLES, text: string): string =>
    colour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
  const place = file === undefined ? '' : `${paint('bold', `${printable(file)}:${line}`)}: `;
  const source =
    excerpt === undefined ? '' : `  ${paint('dim', `${line} |`)} ${printable(clip(excerpt, 200))}\n`;
  const pointers = [...peerLines(related), `Read more: svidgate codes ${code}`].map(
    (text) => `  ${paint('dim', text)}\n`,
  );
  return inert(
    `${place}${paint(severity, `${severity} ${code}`)}\n${source}  ${message}\n${pointers.join('')}`,
  );
}

/** Where the other objects of a finding are, for those that are in a file. */
export function peerLines(related: readonly PlacedName[]): string[] {
  return related
    .filter(({ file }) => file !== undefined)
    .map((peer) => printable(`See ${peer.file}:${peer.line} for ${clip(labelOf(peer))}`));
}

export function formatFailure({ file, line, message }: Report['failures'][number]): string {
  return printable(`${file}${line === undefined ? '' : `:${line}`}: ${clip(message, 1200)}`);
}

function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

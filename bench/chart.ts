import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../test/support/process.js';
import { figure } from './measure.js';

export interface Group {
  label: string;
  values: number[];
}

const COLOURS = ['#1f6feb', '#79b0f7', '#afb8c1'];
const [WIDTH, LEFT, TOP, BAR, GAP] = [720, 140, 70, 20, 18];

/** The bar chart of `docs/performance.md`. */
export function drawChart(series: string[], groups: Group[]): void {
  const scale = (WIDTH - LEFT - 70) / Math.max(...groups.flatMap(({ values }) => values));
  const step = series.length * BAR + GAP;
  const legend = series.map(
    (name, n) =>
      `<rect x="${LEFT + n * 170}" y="42" width="12" height="12" fill="${COLOURS[n]}"/><text x="${LEFT + n * 170 + 18}" y="53">${name}</text>`,
  );
  const bars = groups.flatMap(({ label, values }, row) => [
    `<text x="${LEFT - 10}" y="${TOP + row * step + 34}" text-anchor="end">${label}</text>`,
    ...values.map((value, n) => {
      const [y, width] = [TOP + row * step + n * BAR, Math.round(value * scale)];
      return `<rect x="${LEFT}" y="${y}" width="${width}" height="${BAR - 2}" fill="${COLOURS[n]}"/><text x="${LEFT + width + 6}" y="${y + 14}">${figure(value)}</text>`;
    }),
  ]);
  const svg = [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${TOP + groups.length * step}" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    `<text x="${LEFT}" y="26" font-size="15" font-weight="bold">Verdicts a second over HTTPS, with audit logging</text>`,
    ...legend,
    ...bars,
    '</svg>\n',
  ];
  writeFileSync(join(ROOT, 'docs/verdicts.svg'), svg.join('\n'));
}

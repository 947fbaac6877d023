import type { Change } from '../plan/changes.js';
import type { Difference } from '../plan/difference.js';
import type { Summary } from '../plan/plan.js';
import { workloadKey } from '../plan/state/workloads.js';
import { printable } from '../text/quote.js';
import { inert } from './inert.js';
import { count, describeController, type Plan } from './plan.js';

const SIGNS: Record<Difference['type'], [sign: string, colour: number]> = {
  gained: ['+', 32],
  lost: ['-', 31],
  changed: ['~', 33],
  dropped: ['!', 33],
  unknown: ['?', 36],
};

/** An ID of a pod's own would otherwise take a line for each of thousands. */
const MAX_LINES = 10;
const MAX_COLUMN = 80;

interface Line {
  container: string;
  type: Difference['type'];
  spiffeID: string;
  reason: string;
}

function linesOf({ container, differences, leftWithNoIdentity, before }: Change): Line[] {
  return (Object.keys(SIGNS) as Difference['type'][]).flatMap((type) => {
    const all = differences.filter((each) => each.type === type);
    const lines = all.slice(0, MAX_LINES).map(({ spiffeID, reason }) => {
      if (type !== 'lost' || !leftWithNoIdentity) return { container, type, spiffeID, reason };
      // Another container's line, or the fallback's being there at all, says why.
      const isPlain = reason.endsWith('no longer applies') && before.some(({ fallback }) => fallback);
      return { container, type, spiffeID, reason: `left with no identity${isPlain ? '' : `: ${reason}`}` };
    });
    const more = all.length - lines.length;
    return more > 0 ? [...lines, { container, type, spiffeID: `and ${more} more`, reason: '' }] : lines;
  });
}

/** Each workload's heading, and its lines with their columns aligned. */
function* blocksOf(changes: readonly Change[]): Generator<{ heading: string; lines: Line[] }> {
  const groups = new Map<string, Change[]>();
  for (const change of changes) {
    const key = workloadKey(change.workload);
    if (!groups.get(key)?.push(change)) groups.set(key, [change]);
  }
  for (const [key, group] of groups) {
    const pods = group.reduce((most, change) => Math.max(most, change.pods), 0);
    const lines = group.flatMap(linesOf).map((line) => ({
      ...line,
      container: printable(line.container),
      spiffeID: printable(line.spiffeID),
      reason: printable(line.reason),
    }));
    const widthOf = (column: 'container' | 'spiffeID'): number =>
      lines.reduce((most, line) => Math.min(MAX_COLUMN, Math.max(most, line[column].length)), 0);
    const [names, ids] = [widthOf('container'), widthOf('spiffeID')];
    yield {
      heading: printable(
        pods > 0 && group[0]?.workload.kind !== 'Pod' ? `${key} (${count(pods, 'pod')})` : key,
      ),
      lines: lines.map((line, at) => ({
        ...line,
        container: (line.container === lines[at - 1]?.container ? '' : line.container).padEnd(names),
        spiffeID: line.spiffeID.padEnd(ids),
      })),
    };
  }
}

function totalOf({ gained, lost, changed, dropped, unknown, leftWithNoIdentity }: Summary): string {
  const rarer = Object.entries({ changed, 'dropped for a hint': dropped, unknown }).filter(
    ([, number]) => number > 0,
  );
  return [
    `${gained} gained`,
    `${lost} lost`,
    ...rarer.map(([label, number]) => `${number} ${label}`),
    `${count(leftWithNoIdentity, 'container')} left with no identity`,
  ].join(', ');
}

function notesOf({ controller, notes }: Plan): string {
  return [describeController(controller), ...notes].map((note) => `note: ${printable(note)}\n`).join('');
}

export function planText(plan: Plan, colour: boolean): string {
  const paint = (style: number, text: string): string => (colour ? `\x1b[${style}m${text}\x1b[0m` : text);
  const blocks = Array.from(blocksOf(plan.changes), ({ heading, lines }) => {
    const rows = lines.map(({ container, type, spiffeID, reason }) => {
      const [sign, style] = SIGNS[type];
      return `${`  ${container}  ${paint(style, `${sign} ${spiffeID}`)}   ${reason}`.trimEnd()}\n`;
    });
    return `${paint(1, heading)}\n${rows.join('')}\n`;
  });
  return inert(`${blocks.join('')}${notesOf(plan)}${totalOf(plan.summary)}\n`);
}

/** GitHub refuses a comment of more than 65,536 characters. */
const MAX_COMMENT = 50_000;

/** For a pull request comment. Users' text is only ever inside a code block. */
export function planMarkdown(plan: Plan): string {
  const blocks = Array.from(blocksOf(plan.changes), ({ heading, lines }) => {
    const rows = lines.map(
      ({ container, type, spiffeID, reason }) =>
        `${`${SIGNS[type][0]} ${container}  ${spiffeID}   ${reason}`.trimEnd()}\n`,
    );
    return { text: `@@ ${heading} @@\n${rows.join('')}`, loses: lines.some(({ type }) => type === 'lost') };
  });
  // Losses come first, so that they are the last to be cut.
  const diff = blocks.sort((a, b) => Number(b.loses) - Number(a.loses)).map(({ text }) => text);
  const sections = [
    `### SPIFFE identities: ${totalOf(plan.summary)}\n`,
    ...(diff.length > 0 ? [fenced('diff', diff.join('\n'), MAX_COMMENT)] : []),
    fenced('text', notesOf(plan), MAX_COMMENT / 5),
  ];
  return inert(sections.join('\n'));
}

function fenced(language: string, text: string, limit: number): string {
  const shown =
    text.length > limit
      ? `${text.slice(0, text.lastIndexOf('\n', limit) + 1)}… cut here. Run svidgate plan for the rest.\n`
      : text;
  const fence = '`'.repeat(
    (shown.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), 3),
  );
  return `${fence}${language}\n${shown}${fence}\n`;
}

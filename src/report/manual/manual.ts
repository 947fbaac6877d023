import { CODES, type Code, type StatusReason } from '../../api/codes.js';
import type { RefusalCode } from '../../api/refusal.js';
import { BINDING_ENTRIES } from './bindings.js';
import type { Entry } from './entry.js';
import { FILE_ENTRIES } from './files.js';
import { SPIRE_ENTRIES } from './spire.js';

// The one source of `svidgate codes`, SARIF's help and docs/codes.md. It is imported only when one is asked for.

export const MANUAL: Record<Code, Entry> = { ...BINDING_ENTRIES, ...SPIRE_ENTRIES, ...FILE_ENTRIES };

export const REFUSALS: Record<RefusalCode, string> = {
  WriteInFlight: 'A conflicting write was admitted and is not stored yet. Retry.',
  Unavailable:
    'svidgate is not synced, disconnected, out of time, short of room in its ledger, or hit an internal error. Retry. A delete, a ClusterSPIFFEID, and without --fail-closed a pool or an objective, pass with this as a warning, unless svidgate already knows a reason to deny them.',
  AlreadyExists:
    'A create of a name that exists. It is the only answer with status 409. Every other denial has 403.',
};

export const REASONS: Record<StatusReason, string> = {
  Reconciled: "The binding's ClusterSPIFFEID is up to date.",
  TakeoverMismatch:
    "svidgate would change an ID that kleym issued, so it keeps kleym's ClusterSPIFFEID. The condition's message says what to set.",
  WaitingForCleanup:
    'An earlier ClusterSPIFFEID is still on these containers. The binding gets its own when that one is gone.',
};

export function codeList(): string {
  const width = Math.max(...Object.keys(CODES).map(({ length }) => length));
  return Object.entries(CODES)
    .map(([code, { severity, summary }]) => `${code.padEnd(width)}  ${severity.padEnd(7)}  ${summary}\n`)
    .join('');
}

export function codeText(code: Code): string {
  const { wrong, right } = MANUAL[code];
  const indent = (yaml: string): string => yaml.replace(/^(?=.)/gm, '  ');
  return `${code} (${CODES[code].severity})\n\n${wrap(introduction(code))}\n\nWrong:\n\n${indent(wrong)}\nRight:\n\n${indent(right)}`;
}

/** What comes before a code's examples. */
export function introduction(code: Code): string {
  const [{ summary, condition }, { advice, flags }] = [CODES[code], MANUAL[code]];
  const status = condition && `Its condition is ${condition}.`;
  return [`${summary}.`, advice, status, flags && `The examples assume ${flags.join(' ')}.`]
    .filter(Boolean)
    .join(' ');
}

function wrap(text: string): string {
  return text.replace(/(.{1,100})(?: |$)/g, '$1\n').trimEnd();
}

import { printable } from '../text/quote.js';
import { inert } from './inert.js';
import type { Report } from './report.js';

/** `JSON.stringify` leaves some characters raw that a terminal would act on. */
export function toJson(value: unknown): string {
  return inert(`${JSON.stringify(value, null, 2).split('\n').map(printable).join('\n')}\n`);
}

export function jsonReport({ findings, failures, notes, summary }: Report): string {
  return toJson({
    findings: findings.map(({ code, severity, message, object, related, file = null, line = null }) => {
      const peers = related.map((peer) => ({ ...peer, file: peer.file ?? null, line: peer.line ?? null }));
      return { code, severity, message, object, related: peers, file, line };
    }),
    unreadable: failures.map(({ file, line = null, message }) => ({ file, line, message })),
    notes,
    summary,
  });
}

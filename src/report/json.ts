import { printable } from '../text/quote.js';
import type { Report } from './report.js';

/** `JSON.stringify` leaves some characters raw that a terminal would act on. */
export function toJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2).split('\n').map(printable).join('\n')}\n`;
}

export function jsonReport({ findings, summary }: Report): string {
  return toJson({
    findings: findings.map(({ code, severity, message, object, related, file = null, line = null }) => {
      return { code, severity, message, object, related, file, line };
    }),
    summary,
  });
}

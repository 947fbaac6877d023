import { CODES, type Severity } from '../api/codes.js';
import type { Item } from '../model/objects.js';
import type { Problem } from '../model/problem.js';

export interface Finding extends Problem {
  readonly severity: Severity;
  readonly object: Item;
  readonly related: readonly Item[];
}

/** Settles severities, applies the object's `svidgate/allow`, and puts errors first. */
export function toFindings(object: Item, problems: readonly Problem[]): Finding[] {
  return problems
    .map(({ code, message, severity = CODES[code].severity, related = [], field, restsOn }) => {
      return { code, severity, message, object, related, field, restsOn };
    })
    .filter((finding) => isError(finding) || !object.allow.includes(finding.code))
    .sort((a, b) => Number(isError(b)) - Number(isError(a)));
}

export function isError(finding: { severity: Severity }): boolean {
  return finding.severity === 'error';
}

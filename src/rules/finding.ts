import type { Path } from '../api/schema.js';
import { CODES, type Code, type Severity } from './codes.js';
import type { Item } from './item.js';
import { enumerate, formatPath, quote } from './text.js';

/** What a rule reports. The message says what is wrong, names the other object, then says what to change. */
export interface Problem {
  readonly code: Code;
  readonly message: string;
  /** Overrides the catalogue's. */
  readonly severity?: Severity;
  readonly related?: readonly Item[];
  /** The offending field, from the object's root. */
  readonly field?: Path;
}

export interface Finding extends Problem {
  readonly severity: Severity;
  readonly object: Item;
  readonly related: readonly Item[];
}

/** Settles severities, applies the object's `svidgate/allow`, and puts errors first. */
export function toFindings(object: Item, problems: readonly Problem[]): Finding[] {
  return problems
    .map(({ code, message, severity = CODES[code].severity, related = [], field }) => {
      return { code, severity, message, object, related, field };
    })
    .filter((finding) => isError(finding) || !object.allow.includes(finding.code))
    .sort((a, b) => Number(isError(b)) - Number(isError(a)));
}

export function isError(finding: { severity: Severity }): boolean {
  return finding.severity === 'error';
}

const NOUNS: Record<Item['kind'], string> = {
  InferenceIdentityBinding: 'binding',
  InferencePool: 'pool',
  InferenceObjective: 'objective',
  ClusterSPIFFEID: 'ClusterSPIFFEID',
  ClusterFederatedTrustDomain: 'ClusterFederatedTrustDomain',
};

/** `binding "llm/chat"` */
export function describe(item: Item): string {
  return `${NOUNS[item.kind]} ${quote(item.key)}`;
}

/** `"llm/chat" and "llm/code"` */
export function names(items: readonly Item[]): string {
  return enumerate(items.map((item) => quote(item.key)));
}

/** A problem with one field: `complaint` continues a sentence that starts with the field's name. */
export function fieldProblem(code: Code, item: Item, field: Path, complaint: string): Problem {
  return { code, field, message: `${describe(item)}: ${formatPath(field) || 'the object'} ${complaint}` };
}

export function malformed(item: Item): Problem[] {
  return item.violations.map(({ path, expected }) => fieldProblem('InvalidSpec', item, path, `${expected}.`));
}

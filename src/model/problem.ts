import type { Code, Severity } from '../api/codes.js';
import type { Path } from '../api/schema.js';
import { enumerate, formatPath, quote } from '../text/quote.js';
import type { Item } from './objects.js';

/** What a rule reports. The message says what is wrong, names the other object, then says what to change. */
export interface Problem {
  readonly code: Code;
  readonly message: string;
  /** Overrides the catalogue's. */
  readonly severity?: Severity;
  readonly related?: readonly Item[];
  /** The offending field, from the object's root. */
  readonly field?: Path;
  /** The object's other fields that it depends on. A variable or a patch in one of them leaves it unproven. */
  readonly restsOn?: readonly Path[];
}

export const NAMESPACE_FIELD: Path = ['metadata', 'namespace'];

const NOUNS: Record<Item['kind'], string> = {
  InferenceIdentityBinding: 'binding',
  InferencePool: 'pool',
  InferenceObjective: 'objective',
  ClusterSPIFFEID: 'ClusterSPIFFEID',
  ClusterStaticEntry: 'ClusterStaticEntry',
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

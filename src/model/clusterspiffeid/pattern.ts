import { splitId, UNKNOWN_TRUST_DOMAIN } from '../../syntax/spiffe-id.js';
import { toText } from '../../syntax/template/bytes.js';
import { parseTemplate } from '../../syntax/template/parser.js';
import { plainPath } from '../../syntax/template/plain.js';

/**
 * A template in canonical form, so that equal meanings are equal strings. Its placeholders are
 * `{{Field.Path}}` for data that holds no slash, `{{*Field.Path}}` for any text, and `{{?}}`, which ends
 * the pattern, for an action that we do not read.
 */
export type Pattern = string;

export const UNREAD = '{{?}}';
export const POD_NAMESPACE = '{{PodMeta.Namespace}}';
export const POD_SERVICE_ACCOUNT = '{{PodSpec.ServiceAccountName}}';

const PLACEHOLDER = /\{\{[^{}]*\}\}/g;
const SLASHLESS =
  /^(?:Cluster(?:Name|Domain)|(?:Pod|Node)Meta\.(?:Name|Namespace|UID|Labels\..+)|PodSpec\.(?:ServiceAccountName|NodeName))$/;

/** Other names for the same data. */
const SYNONYMS = new Map([
  ['NodeMeta.Name', 'PodSpec.NodeName'],
  ['PodSpec.DeprecatedServiceAccount', 'PodSpec.ServiceAccountName'],
]);

export function placeholder(path: readonly string[]): string {
  const written = path
    .map((step) => step.replace(/[^\w.-]/g, (char) => `%${char.charCodeAt(0)};`))
    .join('.')
    .replace(/^(\w+Meta\.)Get/, '$1');
  const name = SYNONYMS.get(written) ?? written;
  return SLASHLESS.test(name) ? `{{${name}}}` : `{{*${name}}}`;
}

export function toPattern(template: string, trustDomain: string = UNKNOWN_TRUST_DOMAIN): Pattern {
  if (isConstant(template)) return template;
  const nodes = parseTemplate(template).template?.nodes;
  if (!nodes) return UNREAD;
  let pattern = '';
  for (const node of nodes) {
    const path = plainPath(node);
    if (node.type === 'text') pattern += toText(node.text);
    else if (!path) return pattern + UNREAD;
    else pattern += path.join() === 'TrustDomain' ? trustDomain : placeholder(path);
  }
  return pattern;
}

export function isConstant(pattern: Pattern): boolean {
  return !pattern.includes('{{');
}

export function fill(pattern: Pattern, valueOf: (placeholder: string) => string | undefined): Pattern {
  return pattern.replace(PLACEHOLDER, (found) => valueOf(found) ?? found);
}

/** Equal for templates that give equal text for every pod that has the `known` values. */
export function canonical(
  template: string,
  known: (placeholder: string) => string | undefined = () => undefined,
): string {
  const pattern = fill(toPattern(template), known);
  // A missing key prints differently as a field and through `index`.
  const spelling = /\{\{[^{}]*\.(?:Labels|Annotations|NodeSelector)\./.test(pattern)
    ? template.replace(/\s/g, '')
    : '';
  return pattern.includes(UNREAD) ? template : pattern + spelling;
}

/** `different` holds for every pod. `unproven` holds for all but a few that may not exist. */
export type Likeness = 'same' | 'different' | 'unproven' | 'unknown';

export function compareIds(a: Pattern, b: Pattern): Likeness {
  if (a.includes(UNREAD) || b.includes(UNREAD)) return 'unknown';
  if (a === b) return 'same';
  // A literal trust domain may well be the one that we were not told.
  const byPath = [a, b].some((id) => splitId(id).domain === UNKNOWN_TRUST_DOMAIN);
  const [left, right] = byPath ? [splitId(a).path, splitId(b).path] : [a, b];
  if (left === right) return 'unknown';
  if (a.includes('{{*') || b.includes('{{*')) return 'unproven';
  const [ours, theirs] = [left.split('/'), right.split('/')];
  const differs = (segment: string, at: number): boolean => {
    const other = theirs[at] ?? '';
    return segment !== other && isConstant(segment) && isConstant(other);
  };
  return ours.length !== theirs.length || ours.some(differs) ? 'different' : 'unproven';
}

import type { ClusterSpiffeIdSpec, LabelSelector } from '../../api/clusterspiffeid.js';
import type { StaticEntrySpec } from '../../api/static-entry.js';
import { isStatic, ttlsOf } from '../../model/entry-settings.js';
import { parseGoDuration } from '../../syntax/duration.js';
import { selectorDefect } from '../../syntax/entry.js';
import { isLabelKey, isLabelValue } from '../../syntax/names.js';
import { domainOf, isTrustDomain } from '../../syntax/spiffe-id.js';
import { complaintOf } from '../../syntax/template/complaint.js';
import { parseTemplate, type Parsed } from '../../syntax/template/parser.js';
import { quote } from '../../text/quote.js';
import type { Declaration } from './declaration.js';
import { remembered } from '../../model/remembered.js';

// What the controller parses before it looks at any pod. It skips an object that does not parse.

/** A template, and the field that holds it. Text without an action is not parsed. */
export interface FieldTemplate {
  readonly field: string;
  readonly source: string;
  readonly parsed: Parsed | undefined;
}

export interface Templates {
  readonly id: FieldTemplate;
  readonly dnsNames: readonly FieldTemplate[];
  readonly selectors: readonly FieldTemplate[];
}

export const templatesOf = remembered((spec: ClusterSpiffeIdSpec): Templates => {
  const parse = (field: string, source: string): FieldTemplate => ({
    field,
    source,
    parsed: source.includes('{{') ? parseTemplate(source) : undefined,
  });
  const parseAll = (field: 'dnsNameTemplates' | 'workloadSelectorTemplates'): FieldTemplate[] =>
    (spec[field] ?? []).map((source, at) => parse(`${field}[${at}]`, source));
  return {
    id: parse('spiffeIDTemplate', spec.spiffeIDTemplate),
    dnsNames: parseAll('dnsNameTemplates'),
    selectors: parseAll('workloadSelectorTemplates'),
  };
});

/** Why the controller skips it, if it does. */
export const parseFailure = remembered((spec: Declaration['spec']): string | undefined => {
  const ttl = ttlsOf(spec).find((each) => each !== undefined && parseGoDuration(each) === undefined);
  if (ttl !== undefined) return `${quote(ttl)} is no duration`;
  const domain = spec.federatesWith?.find((each) => !isTrustDomain(domainOf(each)));
  if (domain !== undefined) return `federatesWith ${quote(domain)} is no trust domain`;
  if (isStatic(spec)) return staticFailure(spec);
  if (spec.spiffeIDTemplate === '') return 'spiffeIDTemplate is empty';
  const invalid = (['namespaceSelector', 'podSelector'] as const).find((field) => !isValid(spec[field]));
  if (invalid) return `${invalid} is no valid label selector`;
  const { id, dnsNames, selectors } = templatesOf(spec);
  for (const { field, parsed } of [id, ...dnsNames, ...selectors]) {
    if (parsed?.fault?.code === 'parse') return `${field} ${complaintOf(parsed.fault).replace(/\.$/, '')}`;
  }
  return undefined;
});

function staticFailure({ selectors }: StaticEntrySpec): string | undefined {
  const selector = selectors.find(selectorDefect);
  return selector === undefined ? undefined : `the selector ${quote(selector)} ${selectorDefect(selector)}`;
}

function isValid({ matchLabels = {}, matchExpressions = [] }: LabelSelector = {}): boolean {
  return (
    Object.entries(matchLabels).every(([key, value]) => isLabelKey(key) && isLabelValue(value)) &&
    matchExpressions.every(
      ({ key, operator, values = [] }) =>
        isLabelKey(key) && values.every(isLabelValue) && operator.endsWith('In') === values.length > 0,
    )
  );
}

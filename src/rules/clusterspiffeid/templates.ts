import type { Path } from '../../api/schema.js';
import { isFreeText, renderingOf, sampleOf } from '../../model/clusterspiffeid/any-pod.js';
import type { Registration } from '../../model/clusterspiffeid/registration.js';
import { ROOT_STRUCT, rootsWith } from '../../model/clusterspiffeid/template-data.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { dnsNameDefect } from '../../syntax/entry.js';
import { complaintOf } from '../../syntax/template/complaint.js';
import type { MissingField } from '../../syntax/template/error.js';
import type { Executed } from '../../syntax/template/execute.js';
import { quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';
import { badDnsName } from '../spire/entry.js';

export function invalidTemplate({ item, spec }: Registration): Problem[] {
  const problems: Problem[] = [];
  function inspect(template: string, ...field: Path): void {
    const complaint = templateComplaint(renderingOf(spec, template));
    if (complaint) problems.push(fieldProblem('InvalidTemplate', item, ['spec', ...field], complaint));
  }
  inspect(spec.spiffeIDTemplate, 'spiffeIDTemplate');
  for (const list of ['workloadSelectorTemplates', 'dnsNameTemplates'] as const) {
    spec[list]?.forEach((template, position) => inspect(template, list, position));
  }
  return problems;
}

function templateComplaint({ fault }: Executed): string | undefined {
  if (!fault || fault.code === 'limit') return undefined;
  if (!fault.missing) return complaintOf(fault);
  const lack = "which SPIRE's template data lacks, so no pod gets this identity";
  return `uses ${quote(fault.action)}, ${lack}.${fixFor(fault.missing)}`;
}

function fixFor({ name, struct, known }: MissingField): string {
  const [root] = rootsWith(name);
  if (root) return ` Did you mean ".${root}.${name}"?`;
  if (struct === ROOT_STRUCT) return suggest(name, known) || ` Start from one of ${known.join(', ')}.`;
  return suggest(name, known) || ` Use a Go field name of ${struct}.`;
}

/** A name is refused only if it is bad whether what we do not know is short, long, dotted or, at its start, empty. */
export function invalidDnsNames({ item, spec }: Registration): Problem[] {
  return (spec.dnsNameTemplates ?? []).flatMap((template, at) => {
    const { parts } = renderingOf(spec, template);
    if (!parts) return [];
    const start = Math.max(
      0,
      parts.findIndex((part) => !isFreeText(part)),
    );
    const trimmed = parts.slice(start);
    // What follows a wildcard may bring its own dot.
    const dotted = trimmed.map((part, position) =>
      trimmed[position - 1] === '*' && isFreeText(part) ? '.x' : part,
    );
    const samples = new Set(
      [parts, trimmed, dotted].flatMap((each) => ['x', 'xxx', 'x.x'].map((text) => sampleOf(each, text))),
    );
    const [defect, ...others] = Array.from(samples, dnsNameDefect);
    return defect && others.every(Boolean)
      ? badDnsName(item, ['dnsNameTemplates', at], template, defect)
      : [];
  });
}

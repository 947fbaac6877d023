import type { LabelSelector } from '../../api/clusterspiffeid.js';
import type { Path } from '../../api/schema.js';
import type { Registration } from '../../model/clusterspiffeid/registration.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { isLabelKey, isLabelValue } from '../../syntax/names.js';
import { quote } from '../../text/quote.js';

type Complaint = { field: Path; complaint: string };

/** Values of the right type that SPIRE's controller cannot parse. */
export function invalidSpec({ item, spec }: Registration): Problem[] {
  const complaints = [
    ...selectorComplaints(spec.podSelector, 'podSelector'),
    ...selectorComplaints(spec.namespaceSelector, 'namespaceSelector'),
  ];
  if (spec.spiffeIDTemplate === '') {
    complaints.push({ field: ['spiffeIDTemplate'], complaint: 'is empty. Give the SPIFFE ID to issue.' });
  }
  return complaints.map(({ field, complaint }) =>
    fieldProblem('InvalidSpec', item, ['spec', ...field], complaint),
  );
}

function* selectorComplaints(selector: LabelSelector | undefined, name: string): Generator<Complaint> {
  for (const [key, value] of Object.entries(selector?.matchLabels ?? {})) {
    yield* labelComplaints([name, 'matchLabels', key], key, [value]);
  }
  for (const [position, { key, operator, values = [] }] of (selector?.matchExpressions ?? []).entries()) {
    const field = [name, 'matchExpressions', position];
    const needsValues = operator === 'In' || operator === 'NotIn';
    if (needsValues && values.length === 0) {
      yield { field, complaint: `uses ${operator} without values. Add some.` };
    }
    if (!needsValues && values.length > 0) {
      yield { field, complaint: `uses ${operator} with values. Remove them.` };
    }
    yield* labelComplaints(field, key, values);
  }
}

function* labelComplaints(field: Path, key: string, values: readonly string[]): Generator<Complaint> {
  const fix = 'Use at most 63 letters, digits, ".", "_" and "-".';
  const invalid = values.find((value) => !isLabelValue(value));
  if (!isLabelKey(key)) yield { field, complaint: `has the invalid label key ${quote(key)}. ${fix}` };
  if (invalid !== undefined) {
    yield { field, complaint: `has the invalid label value ${quote(invalid)}. ${fix}` };
  }
}

import type { LabelSelector } from '../../api/clusterspiffeid.js';
import type { Path } from '../../api/schema.js';
import type { Registration } from '../../model/clusterspiffeid/registration.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { isGoDuration } from '../../syntax/duration.js';
import { isLabelKey, isLabelValue } from '../../syntax/names.js';
import { isTrustDomain, splitId } from '../../syntax/spiffe-id.js';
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
  for (const field of ['ttl', 'jwtTtl'] as const) {
    const value = spec[field];
    if (value === undefined || isGoDuration(value)) continue;
    complaints.push({
      field: [field],
      complaint: `${quote(value)} is no duration. Use a form such as "1h30m".`,
    });
  }
  spec.federatesWith?.forEach((entry, position) => {
    if (isTrustDomain(federatedDomain(entry))) return;
    const complaint = `${quote(entry)} is no trust domain. Use a-z, 0-9, ".", "_" and "-".`;
    complaints.push({ field: ['federatesWith', position], complaint });
  });
  return complaints.map(({ field, complaint }) =>
    fieldProblem('InvalidSpec', item, ['spec', ...field], complaint),
  );
}

/** SPIRE accepts a whole ID where it wants a trust domain. */
export function federatedDomain(entry: string): string {
  return splitId(entry).domain || entry;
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

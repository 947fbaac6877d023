import { CODES, isCode } from '../api/codes.js';
import type { Refusal } from '../api/refusal.js';
import { isError } from '../rules/finding.js';
import type { Verdict } from '../rules/judge.js';
import { clip, printable } from '../text/quote.js';
import type { AdmissionResponse } from './review.js';

export interface Decision {
  /** `warn` is a denial that `--enforcement=warn` let through. */
  readonly decision: 'allow' | 'warn' | 'deny';
  readonly codes: readonly string[];
  readonly errors: readonly string[];
  readonly warnings: readonly string[];
  readonly peers: readonly string[];
  readonly fingerprint?: string | undefined;
}

export const ALLOW: Decision = { decision: 'allow', codes: [], errors: [], warnings: [], peers: [] };

/** Enough to act on, however broken the object is. */
const MAX_MESSAGES = 10;

export function fromVerdict({ findings, fingerprint }: Verdict): Decision {
  if (findings.length === 0) {
    return { decision: 'allow', codes: [], errors: [], warnings: [], peers: [], fingerprint };
  }
  const codes = new Set<string>();
  const peers = new Set<string>();
  const errors: string[] = [];
  const warnings: string[] = [];
  for (const finding of findings) {
    codes.add(finding.code);
    const messages = isError(finding) ? errors : warnings;
    if (messages.length === MAX_MESSAGES) continue;
    messages.push(`${finding.code}: ${finding.message}`);
    for (const { key } of finding.related) peers.add(key);
  }
  const decision = errors.length > 0 ? 'deny' : 'allow';
  return { decision, codes: [...codes], errors, warnings, peers: [...peers], fingerprint };
}

export function fromRefusal({ code, message }: Refusal): Decision {
  return {
    ...ALLOW,
    decision: 'deny',
    codes: [code],
    errors: [`${code}: ${printable(clip(message, 1000))}`],
  };
}

/** Lets a denial through, and says what it would have been. */
export function soften(decision: Decision, as: 'allow' | 'warn'): Decision {
  if (decision.decision !== 'deny') return decision;
  return { ...decision, decision: as, errors: [], warnings: [...decision.errors, ...decision.warnings] };
}

const TAKEN_FOR_A_POD =
  'svidgate took this caller for a pod, and judged a dry run. If it is the API server, add its namespace to --trusted-namespaces.';

/** For a caller who may not learn what else is stored. */
export function withoutNames({ fingerprint: _fingerprint, ...decision }: Decision): Decision {
  const summarise = (message: string): string => {
    const code = message.slice(0, message.indexOf(':'));
    return isCode(code) ? `${code}: ${CODES[code].summary}.` : message;
  };
  return {
    ...decision,
    errors: decision.errors.map(summarise),
    warnings: [TAKEN_FOR_A_POD, ...decision.warnings.map(summarise)],
  };
}

export function toResponse(
  uid: string,
  { decision, codes, errors, warnings, fingerprint }: Decision,
): AdmissionResponse {
  const response: AdmissionResponse = {
    uid,
    allowed: decision !== 'deny',
    auditAnnotations: { decision, codes: codes.join() || undefined, fingerprint },
  };
  if (warnings.length > 0) response.warnings = [...warnings];
  if (decision !== 'deny') return response;
  const message = errors.join('\n');
  // When an update gets 409 or 422, `kubectl apply --force` deletes the live object. AlreadyExists is for creates.
  response.status =
    codes[0] === 'AlreadyExists'
      ? { code: 409, reason: 'AlreadyExists', message }
      : { code: 403, reason: 'Forbidden', message };
  return response;
}

import { findInput } from '../api/resources.js';
import type { Log } from '../telemetry/log.js';
import type { Metrics } from '../telemetry/metrics.js';
import { clip } from '../text/quote.js';
import type { Caller } from './callers.js';
import type { Decision } from './decision.js';
import type { AdmissionRequest } from './review.js';

/** Resolves once the line is written, so that no answer has to leave before it. */
export type Audit = (
  request: AdmissionRequest,
  caller: Caller,
  decision: Decision,
  durationMs: number,
) => Promise<void>;

/** One line and one count for every validation. The line names the object, and never holds it. */
export function createAudit(log: Log, metrics: Metrics): Audit {
  // A quieter --log-level must not switch off the audit trail.
  const trail = log.child({}, { level: 'info' });
  return (request, caller, { decision, codes, peers, fingerprint }, durationMs) => {
    const { uid, operation, kind, namespace, object } = request;
    const name = request.name || object?.metadata?.name;
    trail.info(
      {
        uid: clip(uid),
        user: clip(request.userInfo?.username ?? ''),
        // A pod can claim to be any user.
        untrustedCaller: caller.pod && caller,
        operation,
        object: {
          kind: clip(kind.kind),
          namespace: clip(namespace ?? ''),
          name: typeof name === 'string' ? clip(name) : '',
        },
        dryRun: Boolean(request.dryRun || caller.pod),
        decision,
        codes,
        peers,
        fingerprint,
        duration: Math.round(durationMs * 1000) / 1000,
      },
      'admission',
    );
    const known = findInput(kind.group ?? '', kind.kind)?.kind ?? 'other';
    // Nor may it set off alerts.
    if (caller.pod) metrics.untrustedReviews.inc();
    else metrics.verdict({ kind: known, operation, decision, code: codes[0] ?? 'none' }, durationMs / 1000);
    return log.written();
  };
}

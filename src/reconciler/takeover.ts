import type { Identity } from '../model/binding/identity.js';
import { isKleyms } from '../model/binding/output.js';
import { readyCondition, type Binding, type ClusterSpiffeId } from '../model/objects.js';
import type { Policy } from '../model/policy.js';
import { describe } from '../model/problem.js';
import { splitId } from '../syntax/spiffe-id.js';
import { quote } from '../text/quote.js';
import type { Failure } from './assessment.js';

const REASON = 'TakeoverMismatch';

/** kleym would have revoked for these too. */
const REVOKING = /^IdentityCollision$|NotFound$|CRDMissing$/;

/** Installing us revokes nothing that kleym had Ready. This says why such an output is left as it is. */
export function takeoverMismatch(
  { binding }: Identity,
  outputs: readonly ClusterSpiffeId[],
  failure: Failure | undefined,
  policy: Policy,
): Failure | undefined {
  const output = outputs.find(isKleyms);
  if (
    !output?.spec ||
    failure?.keepsOutputs ||
    (failure && (REVOKING.test(failure.reason) || !wasReady(binding)))
  ) {
    return undefined;
  }

  const { domain } = splitId(output.spec.spiffeIDTemplate);
  const { className = '' } = output.spec;
  const flags = [
    ...(domain === policy.trustDomain ? [] : [`--trust-domain=${quote(domain)}`]),
    ...(className === (policy.className ?? '') ? [] : [`--clusterspiffeid-class-name=${quote(className)}`]),
  ];
  const kept = `kleym's ${describe(output)} is kept as it is`;
  if (flags.length > 0) {
    const fix = `Start svidgate with ${flags.join(' ')}, or delete that object to have it replaced.`;
    return {
      reason: REASON,
      keepsOutputs: true,
      message: `${kept}, because svidgate would change its trust domain or class. ${fix}`,
    };
  }
  return (
    failure && {
      reason: REASON,
      keepsOutputs: true,
      message: `${kept}, until this is fixed: ${failure.reason}: ${failure.message}`,
    }
  );
}

/** Whether the output still stands for the binding as it is now. */
function wasReady(binding: Binding): boolean {
  const { generation } = binding;
  const ready = readyCondition(binding);
  if (!ready) return true;
  return (
    (ready.observedGeneration ?? generation) === generation &&
    (ready.status === 'True' || ready.reason === REASON)
  );
}

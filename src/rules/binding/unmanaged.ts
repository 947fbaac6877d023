import { impersonationProblem } from '../clusterspiffeid/id.js';
import { pairMessage, registrationOf, relatePair } from '../clusterspiffeid/pairs.js';
import { shareController } from '../clusterspiffeid/registration.js';
import type { Problem } from '../finding.js';
import { take } from '../index/multimap.js';
import type { ObjectIndex } from '../index/object-index.js';
import type { Change } from './conflicts.js';

// A hand-made ClusterSPIFFEID that came first earns the binding a warning: the tenant cannot remove it.

export function heldId(
  { after: { binding, spiffeId } }: Change,
  { registrations, policy }: ObjectIndex,
): Problem[] {
  if (!spiffeId) return [];
  const [holder] = take(registrations.byConstantId.get(spiffeId), 1, ({ spec }) =>
    shareController(spec.className, policy.className),
  );
  if (!holder) return [];
  return [
    { ...impersonationProblem(holder.item, binding, spiffeId), severity: 'warning', related: [holder.item] },
  ];
}

export function heldContainers({ after }: Change, { registrations, policy }: ObjectIndex): Problem[] {
  const code = 'IdentityCollision';
  if (!after.selection || registrations.byScope.isEmpty) return [];
  const { terms } = after.selection;
  const [holder] = take(registrations.byScope.within(terms), 1, (other) => {
    const ours = other.terms.length === terms.length && registrationOf(after, policy);
    return Boolean(ours && relatePair(other, ours) === code);
  });
  if (!holder) return [];
  return [
    {
      code,
      severity: 'warning',
      message: pairMessage(code, holder, [after.binding]),
      related: [holder.item],
    },
  ];
}

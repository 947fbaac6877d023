import type { Change } from '../../inventory/changes.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { registrationOf, shareController } from '../../model/clusterspiffeid/registration.js';
import type { Problem } from '../../model/problem.js';
import { impersonationProblem } from '../clusterspiffeid/id.js';
import { pairMessage, relatePair } from '../clusterspiffeid/pairs.js';

// A hand-made ClusterSPIFFEID that came first earns the binding a warning: the tenant cannot remove it.

export function heldId(
  { after: { binding, spiffeId } }: Change,
  { registrations, policy }: Inventory,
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

export function heldContainers({ after }: Change, { registrations, policy }: Inventory): Problem[] {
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

import type { Change } from '../../inventory/changes.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { mayShareController } from '../../model/clusterspiffeid/classes.js';
import { registrationOf } from '../../model/clusterspiffeid/registration.js';
import type { Problem } from '../../model/problem.js';
import { relatePair } from '../clusterspiffeid/pairs.js';
import { impersonationProblem } from '../spire/issued-id.js';
import { MAX_COMPARED, pairMessage } from '../spire/pair-problems.js';

// A hand-made ClusterSPIFFEID that came first earns the binding a warning: the tenant cannot remove it.

export function heldId(
  { after: { binding, spiffeId } }: Change,
  { registrations, policy }: Inventory,
): Problem[] {
  if (!spiffeId) return [];
  const [holder] = take(registrations.byConstantId.get(spiffeId), 1, ({ spec = {} }) =>
    mayShareController(spec, policy),
  );
  if (!holder) return [];
  return [{ ...impersonationProblem(holder, binding, spiffeId), severity: 'warning', related: [holder] }];
}

export function heldContainers({ after }: Change, { registrations, policy }: Inventory): Problem[] {
  const code = 'IdentityCollision';
  if (!after.selection || registrations.byScope.isEmpty) return [];
  const { terms } = after.selection;
  const holder = take(registrations.byScope.within(terms), MAX_COMPARED).find((other) => {
    const ours = other.terms.length === terms.length && registrationOf(after, policy);
    return Boolean(ours && relatePair(other, ours, policy) === code);
  });
  if (!holder) return [];
  return [
    {
      code,
      severity: 'warning',
      message: pairMessage(code, holder.item, holder.spec.hint, [after.binding]),
      related: [holder.item],
    },
  ];
}

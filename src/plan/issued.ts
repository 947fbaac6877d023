import { CODES } from '../api/codes.js';
import type { Inventory } from '../inventory/inventory.js';
import { take } from '../inventory/multimap.js';
import { competes, isRendered, type Identity, type Rendered } from '../model/binding/identity.js';
import { describe } from '../model/problem.js';
import { quote } from '../text/quote.js';

/** The binding, if the reconciler would issue it. Otherwise why it would not. */
export function issued(identity: Identity, inventory: Inventory): Rendered | string {
  const { binding, problems, objective, pool } = identity;
  if (binding.deleting) return 'it is being deleted';
  if (!identity.complete || !isRendered(identity)) {
    const problem =
      problems.find(({ code }) => CODES[code].condition) ?? (binding.spec ? undefined : problems[0]);
    const [noun, missing] = objective && !objective.found ? ['objective', objective] : ['pool', pool];
    return problem?.message.replace(/\.$/, '') ?? `its ${noun} ${quote(missing?.name ?? '')} is missing`;
  }
  if (!competes(identity)) return identity;
  const colliding = inventory.selections(binding.namespace).colliding(identity.selection);
  const [peer] = take(colliding, 1, (each) => each !== identity && each.complete);
  return peer ? `it collides with ${describe(peer.binding)}` : identity;
}

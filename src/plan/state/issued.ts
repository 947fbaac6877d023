import { CODES } from '../../api/codes.js';
import type { Inventory } from '../../inventory/inventory.js';
import { Issuance } from '../../inventory/issuance.js';
import { competes, isRendered, type Identity, type Rendered } from '../../model/binding/identity.js';
import { describe } from '../../model/problem.js';
import { quote } from '../../text/quote.js';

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
  const issuance = new Issuance(inventory);
  if (!competes(identity) || issuance.isIssued(identity)) return identity;
  const awaited = issuance.awaitedBy(identity);
  if (awaited) return `it waits for ${describe(awaited.binding)}`;
  const peers = issuance.members(identity, 2).filter((each) => each !== identity);
  return `it collides with ${describe((peers[0] ?? identity).binding)}`;
}

import { Inventory } from '../inventory/inventory.js';
import { Issuance } from '../inventory/issuance.js';
import { isRendered, type Identity, type Rendered } from '../model/binding/identity.js';
import { exclusionKey, outputSpec } from '../model/binding/output.js';
import type { ClusterSpiffeId } from '../model/objects.js';

/** Other bindings' outputs that are still on this one's containers. */
export function predecessorsOf(identity: Rendered, inventory: Inventory): ClusterSpiffeId[] {
  if (!identity.selection) return [];
  const ours = exclusionKey(outputSpec(identity, inventory.policy));
  return [...inventory.outputsByExclusion.get(ours)].filter((output) => {
    const owner = inventory.identities.get(inventory.ownerOf(output));
    if (owner === identity) return false;
    if (!owner || !isRendered(owner) || owner.binding.deleting) return true;
    // Equal selectors under another fingerprint are an overlap, and that output is there to stay.
    const collides = owner.selection?.fingerprint === identity.selection?.fingerprint;
    return collides || exclusionKey(outputSpec(owner, inventory.policy)) !== ours;
  });
}

/** Whether an output stays until someone acts: its binding keeps it, or waits behind one that does. */
export function isLasting(
  output: ClusterSpiffeId,
  inventory: Inventory,
  seen: Set<Identity> = new Set(),
): boolean {
  const owner = inventory.identities.get(inventory.ownerOf(output));
  if (!owner || seen.has(owner)) return false;
  const issuance = new Issuance(inventory);
  if (issuance.keptOutputs(owner).includes(output)) return true;
  seen.add(owner);
  return (
    issuance.isIssued(owner) &&
    predecessorsOf(owner, inventory).some((each) => isLasting(each, inventory, seen))
  );
}

/** Whether an output belongs to the other side of a binding's handover. */
export function isPartners(output: ClusterSpiffeId, { binding }: Identity, inventory: Inventory): boolean {
  const key = inventory.ownerOf(output);
  return binding.replaces === key || inventory.identities.get(key)?.binding.replaces === binding.key;
}

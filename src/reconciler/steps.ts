import { FINALIZER } from '../api/names.js';
import { BINDINGS } from '../api/resources.js';
import { dependenciesOf } from '../inventory/dependencies.js';
import type { Inventory } from '../inventory/inventory.js';
import { isRendered, type Identity } from '../model/binding/identity.js';
import type { ClusterSpiffeId } from '../model/objects.js';
import { failureOf, warningsOf } from './assessment.js';
import { issue, revoke, withoutGap } from './outputs.js';
import { eventsOf, isInConflict, statusPatch } from './status.js';
import type { Step } from './step.js';
import { takeoverMismatch } from './takeover.js';

/** The steps that are left, in order, to bring one binding and its outputs to their desired state. */
export function nextSteps(key: string, inventory: Inventory, now: Date): Step[] {
  return withoutGap(ownSteps(key, inventory, now), [...inventory.successors.get(key)], inventory);
}

function ownSteps(key: string, inventory: Inventory, now: Date): Step[] {
  const [namespace = '', name = ''] = key.split('/');
  const address = { resource: BINDINGS, namespace, name };
  const outputs = inventory.outputsOf(address);
  const identity = inventory.identities.get(key);
  if (!identity) {
    const isOrphaned = outputs.length > 0 && !inventory.isUnreadable(BINDINGS);
    return isOrphaned ? [{ type: 'confirm', addresses: [address] }, ...revoke(outputs)] : [];
  }

  const { binding } = identity;
  const isHeld = binding.finalizers.includes(FINALIZER);
  if (!binding.deleting) {
    return [
      ...(isHeld ? [] : [{ type: 'addFinalizer', binding } as const]),
      ...converge(identity, outputs, inventory, now),
    ];
  }
  if (outputs.length > 0) return revoke(outputs);
  return isHeld ? [{ type: 'removeFinalizer', binding }] : [];
}

function converge(identity: Identity, outputs: ClusterSpiffeId[], inventory: Inventory, now: Date): Step[] {
  const { binding } = identity;
  const broken = failureOf(identity, inventory);
  let failure = takeoverMismatch(identity, outputs, broken, inventory.policy) ?? broken;
  let steps: Step[] = [];
  if (!failure && isRendered(identity)) ({ steps, failure } = issue(identity, outputs, inventory));
  else if (!failure?.keepsOutputs) steps = revoke(outputs);

  const isNewConflict = failure?.condition === 'Conflict' && !isInConflict(binding);
  if (isNewConflict || steps.some(({ type }) => type === 'revoke')) {
    steps.unshift({
      type: 'confirm',
      addresses: dependenciesOf([binding, ...(failure?.related ?? [])], inventory),
    });
  }
  const outcome = { failure, warnings: warningsOf(identity, inventory) };
  const patch = statusPatch(identity, outcome, inventory.policy, now);
  if (patch) steps.push({ type: 'report', binding, patch, events: eventsOf(binding, outcome) });
  return failure?.reason === 'WaitingForCleanup' ? [...steps, { type: 'wait' }] : steps;
}

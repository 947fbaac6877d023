import { isDeepStrictEqual } from 'node:util';
import { FINALIZER } from '../api/names.js';
import type { Address } from '../api/object.js';
import { BINDINGS, CLUSTER_SPIFFE_IDS } from '../api/resources.js';
import { dependenciesOf } from '../inventory/dependencies.js';
import type { Inventory } from '../inventory/inventory.js';
import { take } from '../inventory/multimap.js';
import { competes, isRendered, type Identity, type Rendered } from '../model/binding/identity.js';
import { outputName, outputSpec, selectionKey, toOutput, type Output } from '../model/binding/output.js';
import type { Binding, ClusterSpiffeId } from '../model/objects.js';
import { describe } from '../model/problem.js';
import { failureOf, warningsOf, type Failure } from './assessment.js';
import { eventsOf, isInConflict, statusPatch, type BindingEvent, type StatusPatch } from './status.js';
import { isKleyms, takeoverMismatch } from './takeover.js';

export type Step =
  /** Read these live before anything is taken away: watches lag, and each by its own amount. */
  | { type: 'confirm'; addresses: Address[] }
  | { type: 'addFinalizer' | 'removeFinalizer'; binding: Binding }
  | { type: 'revoke'; outputs: ClusterSpiffeId[] }
  | { type: 'issue'; output: Output; over: ClusterSpiffeId | undefined }
  | { type: 'report'; binding: Binding; patch: StatusPatch; events: BindingEvent[] }
  /** Another binding's output has to go first. */
  | { type: 'wait' };

/** The steps that are left, in order, to bring one binding and its outputs to their desired state. */
export function nextSteps(key: string, inventory: Inventory, now: Date): Step[] {
  const [namespace = '', name = ''] = key.split('/');
  const address = { resource: BINDINGS, namespace, name };
  const outputs = inventory.outputsOf(address);
  const identity = inventory.identities.get(key);
  if (!identity) {
    return outputs.length > 0 ? [{ type: 'confirm', addresses: [address] }, ...revoke(outputs)] : [];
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
  const kept = takeoverMismatch(identity, outputs, broken, inventory.policy);
  let failure = kept ?? broken;
  let steps: Step[] = [];
  if (!failure && isRendered(identity)) ({ steps, failure } = issue(identity, outputs, inventory));
  else if (!kept) steps = revoke(outputs);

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

function issue(
  identity: Rendered,
  outputs: ClusterSpiffeId[],
  inventory: Inventory,
): { steps: Step[]; failure?: Failure } {
  const isOthers = (name: string): boolean =>
    inventory.lookup(CLUSTER_SPIFFE_IDS, name) !== undefined && !outputs.some((each) => each.name === name);
  const name = outputName(identity, isOthers);
  // An output keeps its name, and so its uid, for as long as its ID stands.
  const live = outputs.filter(({ deleting }) => !deleting);
  const current =
    live.find((each) => each.name === name) ??
    live.find(({ spec }) => spec?.spiffeIDTemplate === identity.spiffeId);
  const output = toOutput(identity, current?.name ?? name, inventory.policy);
  const stale = outputs.filter((each) => each !== current);
  if (current && isDeepStrictEqual(current.spec, output.spec)) return { steps: revoke(stale) };

  const selection = selectionKey(output.spec);
  const obstacle = stale.find(({ deleting }) => deleting) ?? predecessorOf(identity, selection, inventory);
  if (!obstacle) return { steps: [...revoke(stale), { type: 'issue', output, over: current }] };
  // An output on containers that we no longer select goes now, or two bindings that swap would wait forever.
  const staysPut = current?.spec && selectionKey(current.spec) === selection;
  const message = isKleyms(obstacle)
    ? `kleym's ${describe(obstacle)} is still on these containers. If it stays, for a TakeoverMismatch, delete it.`
    : `${describe(obstacle)} is being removed, and this binding's identity follows it.`;
  return { steps: revoke(staysPut ? stale : outputs), failure: { reason: 'WaitingForCleanup', message } };
}

/** Another binding's output that is still on our containers. */
function predecessorOf(
  identity: Rendered,
  selection: string,
  inventory: Inventory,
): ClusterSpiffeId | undefined {
  if (!identity.selection) return undefined;
  const [predecessor] = take(inventory.outputsBySelection.get(selection), 1, (output) => {
    const owner = inventory.identities.get(inventory.ownerOf(output));
    if (owner === identity) return false;
    if (!owner || !isRendered(owner) || owner.binding.deleting) return true;
    // Equal selectors under another fingerprint are an overlap, and that output is there to stay.
    const isConflicting = competes(owner) && owner.selection.fingerprint === identity.selection?.fingerprint;
    return isConflicting || selectionKey(outputSpec(owner, inventory.policy)) !== selection;
  });
  return predecessor;
}

function revoke(outputs: readonly ClusterSpiffeId[]): Step[] {
  const present = outputs.filter(({ deleting }) => !deleting);
  return present.length > 0 ? [{ type: 'revoke', outputs: present }] : [];
}

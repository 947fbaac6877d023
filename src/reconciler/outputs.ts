import { isDeepStrictEqual } from 'node:util';
import { CLASS_LABEL } from '../api/names.js';
import { CLUSTER_SPIFFE_IDS } from '../api/resources.js';
import { dependenciesOf } from '../inventory/dependencies.js';
import { Inventory } from '../inventory/inventory.js';
import { Issuance } from '../inventory/issuance.js';
import { competes, type Identity, type Rendered } from '../model/binding/identity.js';
import { exclusionKey, isKleyms, outputName, toOutput } from '../model/binding/output.js';
import type { ClusterSpiffeId } from '../model/objects.js';
import { describe } from '../model/problem.js';
import { collisionOf, type Failure } from './assessment.js';
import { isLasting, isPartners, predecessorsOf } from './predecessors.js';
import type { Step } from './step.js';

// The steps that write and remove a binding's ClusterSPIFFEIDs.

export function issue(
  identity: Rendered,
  outputs: ClusterSpiffeId[],
  inventory: Inventory,
): { steps: Step[]; failure?: Failure } {
  const isOthers = (name: string): boolean =>
    inventory.lookup(CLUSTER_SPIFFE_IDS, name) !== undefined && !outputs.some((each) => each.name === name);
  const name = outputName(identity, isOthers);
  // An output keeps its name, and so its uid, for as long as its ID stands.
  const current =
    outputs.find((each) => !each.deleting && each.name === name) ??
    outputs.find((each) => issues(each, identity.spiffeId));
  const output = toOutput(identity, current?.name ?? name, inventory.policy);
  const stale = outputs.filter((each) => each !== current);
  const write: Step = { type: 'issue', output, over: current };
  if (current && isDeepStrictEqual(current.spec, output.spec)) {
    const isLabelled = current.classLabel === output.metadata.labels[CLASS_LABEL];
    return { steps: [...revoke(stale), ...(isLabelled ? [] : [write])] };
  }

  // The incumbent of a collision is one only for as long as it has an output.
  if (competes(identity) && collisionOf(identity, inventory)) return { steps: [write, ...revoke(stale)] };

  // In a handover, a moment with both outputs is better than a moment without this ID.
  const mayCoexist = (other: ClusterSpiffeId): boolean =>
    isPartners(other, identity, inventory) && (current !== undefined || issues(other, identity.spiffeId));
  const predecessors = predecessorsOf(identity, inventory);
  const lasting = predecessors.find((other) => isLasting(other, inventory));
  const obstacle =
    lasting ?? stale.find(({ deleting }) => deleting) ?? predecessors.find((other) => !mayCoexist(other));
  // In a handover, which side waits depends on who has an output.
  if (!obstacle) {
    return { steps: identity.binding.replaces ? [write, ...revoke(stale)] : [...revoke(stale), write] };
  }

  const failure = { reason: 'WaitingForCleanup', message: waitingMessage(obstacle, Boolean(lasting)) };
  if (lasting) return { steps: [], failure: { ...failure, keepsOutputs: true } };
  // An output on containers that we no longer select goes now, or two bindings that swap would wait forever.
  const staysPut = current?.spec && exclusionKey(current.spec) === exclusionKey(output.spec);
  return { steps: revoke(staysPut ? stale : outputs), failure };
}

function waitingMessage(obstacle: ClusterSpiffeId, lasts: boolean): string {
  if (isKleyms(obstacle)) {
    return `kleym's ${describe(obstacle)} is still on these containers. If it stays, for a TakeoverMismatch, delete it.`;
  }
  return lasts
    ? `${describe(obstacle)} stays on these containers while its own binding waits. Until then this binding keeps what it had.`
    : `${describe(obstacle)} is being removed, and this binding's identity follows it.`;
}

export function revoke(outputs: readonly ClusterSpiffeId[]): Step[] {
  const present = outputs.filter(({ deleting }) => !deleting);
  return present.length > 0 ? [{ type: 'revoke', outputs: present }] : [];
}

/** An output whose ID a successor takes over stays until the successor has its own. */
export function withoutGap(steps: Step[], successors: readonly Identity[], inventory: Inventory): Step[] {
  if (successors.length === 0 || !steps.some(({ type }) => type === 'revoke')) return steps;
  const issuance = new Issuance(inventory);
  const awaited = successors
    .filter((each) => issuance.isIssued(each))
    .filter(
      ({ binding, spiffeId }) => !inventory.outputsOf(binding).some((output) => issues(output, spiffeId)),
    );
  const isNeeded = (output: ClusterSpiffeId): boolean =>
    awaited.some(({ spiffeId }) => issues(output, spiffeId));

  const addresses = dependenciesOf(
    successors.map(({ binding }) => binding),
    inventory,
  );
  const rest: Step[] = [];
  let waits = false;
  for (const step of steps) {
    if (step.type === 'confirm') addresses.push(...step.addresses);
    else if (step.type !== 'revoke') rest.push(step);
    else {
      rest.push(...revoke(step.outputs.filter((output) => !isNeeded(output))));
      waits ||= step.outputs.some(isNeeded);
    }
  }
  return [{ type: 'confirm', addresses }, ...rest, ...(waits ? [{ type: 'wait' } as const] : [])];
}

function issues({ spec, deleting }: ClusterSpiffeId, spiffeId: string): boolean {
  return !deleting && spec?.spiffeIDTemplate === spiffeId;
}

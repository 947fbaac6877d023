import {
  competes,
  isRendered,
  type Identity,
  type Rendered,
  type Selecting,
} from '../model/binding/identity.js';
import { exclusionKey, isKleyms, outputSpec, selectionKey } from '../model/binding/output.js';
import { inConflict } from '../model/binding/selection.js';
import { readyCondition, type ClusterSpiffeId } from '../model/objects.js';
import type { Change, Changes } from './changes.js';
import { unreadableDependency } from './dependencies.js';
import { Inventory } from './inventory.js';
import { MultiMap, take } from './multimap.js';

/** Which bindings get their identity, given collisions and handovers. The reconciler, the rules and plans agree by it. */
export class Issuance {
  readonly #changedByFingerprint = new MultiMap<Selecting>();

  /** `changed` stands in for the inventory's own bindings, to look ahead of a write. */
  constructor(
    private readonly inventory: Inventory,
    private readonly changed: ReadonlyMap<string, Identity | undefined> = new Map(),
  ) {
    for (const identity of changed.values()) {
      if (identity && competes(identity)) {
        this.#changedByFingerprint.add(identity.selection.fingerprint, identity);
      }
    }
  }

  /** As it is before a write, or after it. */
  static around(changes: Changes, when: keyof Change, inventory: Inventory): Issuance {
    return new Issuance(inventory, new Map(Array.from(changes, ([key, change]) => [key, change[when]])));
  }

  identity(key: string): Identity | undefined {
    return this.changed.has(key) ? this.changed.get(key) : this.inventory.identities.get(key);
  }

  isIssued(identity: Identity): identity is Rendered {
    if (!identity.complete || identity.binding.deleting) return false;
    if (!competes(identity)) return true;
    if (this.awaitedBy(identity)) return false;
    return this.members(identity, 2).length < 2 || this.keepsInCollision(identity);
  }

  /** The outputs that stay as they are instead: in a handover, while a CRD cannot be read, or to keep kleym's ID. */
  keptOutputs(identity: Identity): ClusterSpiffeId[] {
    const { inventory } = this;
    const { binding, objective, pool } = identity;
    const outputs = inventory.outputsOf(binding).filter(({ deleting }) => !deleting);
    const isGone = [objective, pool].some(
      (target) => target && !target.found && !target.resources.some((each) => inventory.isUnreadable(each)),
    );
    if (binding.deleting || isGone) return [];
    if (this.awaitedBy(identity) || unreadableDependency(identity, inventory)) return outputs;
    return outputs.some((output) => this.#keepsKleyms(output, identity)) ? outputs : [];
  }

  #keepsKleyms(output: ClusterSpiffeId, identity: Identity): boolean {
    if (!isKleyms(output)) return false;
    if (!this.inventory.policy.besideKleym) {
      return (
        !identity.complete || (output.spec?.spiffeIDTemplate !== identity.spiffeId && this.isIssued(identity))
      );
    }
    // kleym reads spellings and templates that we do not. A bad pool or objective is bad for it too.
    return !identity.complete && identity.problems.some(({ related }) => !related);
  }

  /** The ID that a binding's containers really have. */
  idOf(identity: Identity): string | undefined {
    return (
      this.keptOutputs(identity)[0]?.spec?.spiffeIDTemplate ??
      (this.isIssued(identity) ? identity.spiffeId : undefined)
    );
  }

  /** The first members of a binding's collision, itself included. Those that wait or do not render are none. */
  members(identity: Selecting, limit: number): Selecting[] {
    return take(this.#colliding(identity), limit, (each) => this.#isMember(each));
  }

  keepsInCollision(identity: Selecting): boolean {
    return this.inventory.policy.onCollision === 'keep-incumbent' && this.#incumbent(identity) === identity;
  }

  /** The binding that has to go or move before this one takes over. */
  awaitedBy(successor: Identity): Identity | undefined {
    const { binding } = successor;
    if (!binding.replaces && !saysWaiting(successor)) return undefined;
    if (!successor.complete || !competes(successor) || hasTakenOver(successor, this.inventory)) {
      return undefined;
    }
    // Should the annotation be removed past the webhook, the incumbent still must not pay for it.
    if (!binding.replaces) return this.#incumbent(successor);

    const other = this.identity(binding.replaces);
    if (!other?.complete || !competes(other) || !inConflict(successor.selection, other.selection)) {
      return undefined;
    }
    // Annotations outlive a swap, so two bindings may name each other.
    const isMutual = other.binding.replaces === binding.key && !hasTakenOver(other, this.inventory);
    return isMutual && bySeniority(successor, other) < 0 ? undefined : other;
  }

  /** The member whose output selects these very containers already. */
  #incumbent(identity: Selecting): Identity | undefined {
    if (!isRendered(identity)) return undefined;
    const { inventory } = this;
    const outputs = inventory.outputsByExclusion.get(exclusionKey(outputSpec(identity, inventory.policy)));
    return Array.from(outputs, (output) => this.identity(inventory.ownerOf(output)))
      .filter((owner) => owner !== undefined)
      .filter((owner) => owner.complete && competes(owner) && holdsOutput(owner, inventory))
      .filter((owner) => owner.selection?.fingerprint === identity.selection.fingerprint)
      .sort(bySeniority)[0];
  }

  #isMember(identity: Selecting): boolean {
    return identity.complete && !this.awaitedBy(identity);
  }

  *#colliding({ binding, selection }: Selecting): Generator<Selecting> {
    yield* this.#changedByFingerprint.get(selection.fingerprint);
    for (const stored of this.inventory.selections(binding.namespace).colliding(selection)) {
      if (!this.changed.has(stored.binding.key)) yield stored;
    }
  }
}

/** Whether a binding has had these containers, so that its `svidgate/replaces` is spent. A collision does not revive it. */
export function hasTakenOver(identity: Identity, inventory: Inventory): boolean {
  const { binding, selection } = identity;
  const { status, reason } = readyCondition(binding) ?? {};
  const hadThem = status === 'True' || reason === 'IdentityCollision' || reason === 'VariantReuse';
  return (
    (hadThem && binding.status.fingerprint === selection?.fingerprint) || holdsOutput(identity, inventory)
  );
}

/** Whether a ClusterSPIFFEID of this binding is on the containers that it selects. */
function holdsOutput(identity: Identity, inventory: Inventory): boolean {
  if (!isRendered(identity)) return false;
  const wanted = selectionKey(outputSpec(identity, inventory.policy));
  return inventory
    .outputsOf(identity.binding)
    .some(({ spec, deleting }) => !deleting && spec && selectionKey(spec) === wanted);
}

function saysWaiting({ binding }: Identity): boolean {
  return readyCondition(binding)?.reason === 'WaitingForHandover';
}

/** One that was Ready comes first, and names settle the rest, so that every replica chooses alike. */
function bySeniority(a: Identity, b: Identity): number {
  const wasReady = ({ binding }: Identity): number => Number(readyCondition(binding)?.status === 'True');
  return wasReady(b) - wasReady(a) || (a.binding.key < b.binding.key ? -1 : 1);
}

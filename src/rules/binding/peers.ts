import { unchanged, type Change } from '../../inventory/changes.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { competes, type Identity, type Selecting } from '../../model/binding/identity.js';
import { describeLabels } from '../../model/binding/selection.js';
import { describe, names, type Problem } from '../../model/problem.js';
import { MAX_NAMED, quote } from '../../text/quote.js';
import { CONFLICT_CODES, conflicting, conflictProblem, isNew } from './conflicts.js';
import { isHandover } from './handover.js';

// The rules that compare a binding with other bindings.

export function conflicts(change: Change, inventory: Inventory): Problem[] {
  const { after } = change;
  if (!competes(after)) return [];
  const problems: Problem[] = [];
  for (const code of CONFLICT_CODES) {
    const peers = (passes: (peer: Change) => boolean): Selecting[] =>
      take(
        conflicting(after, code, inventory.selections(after.binding.namespace)),
        MAX_NAMED + 1,
        (peer) => !isHandover(change, unchanged(peer), inventory) && passes(unchanged(peer)),
      );
    const fresh = peers((peer) => isNew(code, change, peer, inventory));
    const stored = fresh.length === 0 && change.before ? peers(() => true) : [];
    if (fresh.length > 0) problems.push(conflictProblem(code, after, fresh, inventory));
    if (stored.length > 0) {
      problems.push({ ...conflictProblem(code, after, stored, inventory), severity: 'warning' });
    }
  }
  return problems;
}

export function possibleOverlap({ after }: Change, inventory: Inventory): Problem[] {
  if (!competes(after) || !after.selection.podLabels) return [];
  const code = 'PossibleOverlap';
  const [peer] = take(
    inventory.selections(after.binding.namespace).intersecting(after.selection),
    1,
    ({ binding }) => binding.key !== after.binding.key && !binding.allow.includes(code),
  );
  if (!peer) return [];
  const labels = describeLabels([...after.selection.terms, ...peer.selection.terms]);
  const message =
    `${describe(after.binding)} and ${quote(peer.binding.key)} could both match a container of a pod labelled ` +
    `${labels}. Select both containers by name, or give the pools a label with different values.`;
  return [{ code, message, related: [peer.binding] }];
}

/** Bindings that share an ID and a fingerprint are a collision, which may be huge and is reported anyway. */
const MAX_ID_HOLDERS = 16;

export function duplicateId({ after }: Change, inventory: Inventory): Problem[] {
  const { binding: ours, spiffeId } = after;
  if (!spiffeId || ours.deleting) return [];
  const code = 'DuplicateSPIFFEID';
  const peers = take(inventory.bySpiffeId.get(spiffeId), MAX_ID_HOLDERS)
    .filter((peer) => peer.binding.key !== ours.key && selectOtherContainers(after, peer))
    .map(({ binding }) => binding)
    .filter(
      ({ key, allow, replaces }) => !allow.includes(code) && key !== ours.replaces && replaces !== ours.key,
    );
  if (peers.length === 0) return [];
  const message =
    `${describe(ours)} gives ${quote(spiffeId)} to other containers than ${names(peers)} does, ` +
    'so no one can tell them apart. Use another objective, or set spec.spiffeIDTemplate.';
  return [{ code, message, related: peers.slice(0, MAX_NAMED) }];
}

function selectOtherContainers(a: Identity, b: Identity): boolean {
  const containersOf = ({ selection, selectors }: Identity): string | undefined =>
    selection?.fingerprint ?? selectors?.join('\n');
  const [ours, theirs] = [containersOf(a), containersOf(b)];
  return ours !== undefined && theirs !== undefined && ours !== theirs;
}

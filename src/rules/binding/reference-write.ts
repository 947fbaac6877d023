import { isDeepStrictEqual } from 'node:util';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { SelectionIndex } from '../../inventory/selection-index.js';
import { competes, identify, type Identity, type Selecting } from '../../model/binding/identity.js';
import type { Lookup } from '../../model/binding/references.js';
import type { Item, Objective, Pool } from '../../model/objects.js';
import { describe, malformed, type Problem } from '../../model/problem.js';
import { MAX_NAMED } from '../../text/quote.js';
import { CONFLICT_CODES, conflicting, conflictProblem, isNew, type Change } from './conflicts.js';

/** What a write to a pool or an objective newly does to the bindings that depend on it. */
export function judgeReference(
  item: Pool | Objective,
  before: Item | undefined,
  inventory: Inventory,
): Problem[] {
  if (!item.spec) return malformed(item);
  const changes = changesOf(item, before, inventory);
  return [...newConflicts(changes, item.namespace, inventory), ...brokenSelector(changes)].map((problem) => ({
    ...problem,
    message: `with this ${describe(item)}, ${problem.message}`,
    field: ['spec', item.kind === 'InferencePool' ? 'selector' : 'poolRef'],
  }));
}

function changesOf(item: Pool | Objective, old: Item | undefined, inventory: Inventory): Map<string, Change> {
  function seeing(version: Item | undefined): Lookup {
    return (resource, key) =>
      resource === item.resource && key === item.key ? version : inventory.lookup(resource, key);
  }
  const [withOld, withNew] = [seeing(old), seeing(item)];
  const changes = new Map<string, Change>();
  const isIndexed = isDeepStrictEqual(old?.spec, inventory.get(item)?.spec);
  for (const indexed of inventory.dependents(item)) {
    const { binding } = indexed;
    const before = isIndexed ? indexed : identify(binding, withOld, inventory.policy);
    changes.set(binding.key, { before, after: identify(binding, withNew, inventory.policy) });
  }
  return changes;
}

function newConflicts(changes: Map<string, Change>, namespace: string, inventory: Inventory): Problem[] {
  const errors: Problem[] = [];
  const warnings: Problem[] = [];
  const moved = new SelectionIndex();
  const compared = new Set<string>();
  for (const change of changes.values()) {
    const { before, after } = change;
    if (!competes(after)) continue;
    // Bindings that collided before and move alike fare alike, so one stands for all.
    const alike = `${stateOf(before)} ${stateOf(after)} ${after.binding.allow.join()}`;
    if (before?.selection && compared.has(alike)) continue;
    compared.add(alike);

    for (const code of CONFLICT_CODES) {
      const brought = (peer: Selecting): boolean =>
        isNew(code, change, changes.get(peer.binding.key) ?? { before: peer, after: peer });
      const unmoved = (peer: Selecting): boolean => !changes.has(peer.binding.key) && brought(peer);
      const peers = [
        ...take(conflicting(after, code, inventory.selections(namespace)), MAX_NAMED + 1, unmoved),
        ...take(conflicting(after, code, moved), MAX_NAMED + 1, brought),
      ];
      if (peers.length === 0) continue;
      const problem = conflictProblem(code, after, peers, inventory.policy);
      const list = problem.severity === 'warning' ? warnings : errors;
      list.push({ ...problem, related: [after.binding, ...(problem.related ?? [])] });
    }
    if (errors.length >= MAX_NAMED) break;
    moved.add(after);
  }
  return [...errors, ...warnings.slice(0, MAX_NAMED)];
}

function stateOf(identity: Identity | undefined): string {
  return `${identity?.selection?.fingerprint}/${identity?.complete}`;
}

/** Only a warning: the pool may be fine for its other users, and it is not our kind. */
function brokenSelector(changes: Map<string, Change>): Problem[] {
  for (const { after } of changes.values()) {
    const problem = after.problems.find(({ code }) => code === 'InvalidPoolSelector');
    if (problem) return [{ ...problem, severity: 'warning', related: [after.binding] }];
  }
  return [];
}

import { unchanged, type Changes } from '../../inventory/changes.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { SelectionIndex } from '../../inventory/selection-index.js';
import { competes, type Identity, type Selecting } from '../../model/binding/identity.js';
import type { Objective, Pool } from '../../model/objects.js';
import { describe, malformed, type Problem } from '../../model/problem.js';
import { MAX_NAMED } from '../../text/quote.js';
import { borrowedId } from './borrowed-id.js';
import { CONFLICT_CODES, conflicting, conflictProblem, isNew } from './conflicts.js';
import { isHandover } from './handover.js';

/** Any other pool or objective is its own project's concern. */
export function isUsed(item: Pool | Objective, inventory: Inventory): boolean {
  const refers = ({ pool, objective }: Identity): boolean =>
    [pool, objective].some((target) => target?.resources.includes(item.resource));
  return take(inventory.dependents(item), 1, refers).length > 0;
}

/** What a write to a pool or an objective newly does to the bindings that depend on it. */
export function judgeReference(item: Pool | Objective, changes: Changes, inventory: Inventory): Problem[] {
  if (!item.spec) return isUsed(item, inventory) ? malformed(item) : [];
  const problems = [
    ...newConflicts(changes, item.namespace, inventory),
    ...newlyBorrowed(changes),
    ...brokenSelector(changes),
  ];
  return problems.map((problem) => ({
    ...problem,
    message: `with this ${describe(item)}, ${problem.message}`,
    field: ['spec', item.kind === 'InferencePool' ? 'selector' : 'poolRef'],
  }));
}

function newConflicts(changes: Changes, namespace: string, inventory: Inventory): Problem[] {
  const errors: Problem[] = [];
  const warnings: Problem[] = [];
  const moved = new SelectionIndex();
  const compared = new Set<string>();
  for (const change of changes.values()) {
    const { before, after } = change;
    if (!competes(after)) continue;
    // Bindings that collided before and move alike fare alike, so one stands for all.
    const alike = `${stateOf(before)} ${stateOf(after)} ${after.binding.allow.join()} ${after.binding.replaces}`;
    if (before?.selection && compared.has(alike)) continue;
    compared.add(alike);

    for (const code of CONFLICT_CODES) {
      const brought = (peer: Selecting): boolean => {
        const theirs = changes.get(peer.binding.key) ?? unchanged(peer);
        return isNew(code, change, theirs, inventory) && !isHandover(change, theirs, inventory);
      };
      const unmoved = (peer: Selecting): boolean => !changes.has(peer.binding.key) && brought(peer);
      const peers = [
        ...take(conflicting(after, code, inventory.selections(namespace)), MAX_NAMED + 1, unmoved),
        ...take(conflicting(after, code, moved), MAX_NAMED + 1, brought),
      ];
      if (peers.length === 0) continue;
      const problem = conflictProblem(code, after, peers, inventory);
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

/** A custom ID can hold the name of the pool, which the objective chooses. */
function newlyBorrowed(changes: Changes): Problem[] {
  for (const change of changes.values()) {
    const [problem] = borrowedId(change);
    if (problem && problem.severity !== 'warning') return [{ ...problem, related: [change.after.binding] }];
  }
  return [];
}

/** Only a warning: the pool may be fine for its other users, and it is not our kind. */
function brokenSelector(changes: Changes): Problem[] {
  for (const { after } of changes.values()) {
    const problem = after.problems.find(({ code }) => code === 'InvalidPoolSelector');
    if (problem) return [{ ...problem, severity: 'warning', related: [after.binding] }];
  }
  return [];
}

import { isDeepStrictEqual } from 'node:util';
import { BINDINGS } from '../../api/resources.js';
import type { Inventory } from '../../inventory/inventory.js';
import { withDefaults } from '../../model/binding/spelling.js';
import type { Binding, Item, Objective, Pool } from '../../model/objects.js';
import { malformed } from '../../model/problem.js';
import { isConflictCode } from '../binding/conflicts.js';
import { isUsed } from '../binding/reference-write.js';
import { copiedLabels } from '../clusterspiffeid/managed.js';
import { isError, toFindings, type Finding } from '../finding.js';
import { judge } from '../judge.js';
import type { Manifest } from './manifest.js';
import { Rollout } from './rollout.js';

/**
 * Lays the manifests over the inventory and judges each against the result. Of two manifests for one object
 * the later counts for the others, and both are judged.
 */
export function judgeAll(manifests: readonly Manifest[], inventory: Inventory): Finding[] {
  const items = manifests.map(({ item }) => item);
  const replaced = items.map((item) => inventory.get(item));
  const hasStoredBindings = inventory.items(BINDINGS).size > 0;
  const edits = items.filter(
    (item, position) => hasStoredBindings && item.namespace && !isStoredAsIs(item, replaced[position]),
  );
  const rollout = new Rollout(edits, inventory);
  inventory.putAll(items);
  const all = manifests.flatMap(({ item, problems }, position) => {
    const before = replaced[position];
    let findings = hasStoredBindings
      ? judge(item, before, inventory).findings
      : judgeAtRest(item, before, inventory);
    findings = [...toFindings(item, copiedLabels(item, inventory)), ...findings];
    // The webhook passes an update that leaves the spec alone, unless it ends a handover too early.
    if (keepsSpec(item, before)) {
      findings = findings.map((finding) =>
        isConflictCode(finding.code) && !isStoredAsIs(item, before)
          ? finding
          : { ...finding, severity: 'warning' },
      );
    }
    return problems.length > 0 ? [...toFindings(item, problems), ...findings] : findings;
  });
  // A pool or objective answers only for the bindings that are not refused themselves.
  const refused = new Set(all.filter(isError).map(({ object }) => object));
  const found = all.filter(
    ({ object, related }) => !isReference(object) || !related.some((each) => refused.has(each)),
  );
  return [...found, ...rollout.findings(refused)];
}

function isStoredAsIs(item: Item, stored: Item | undefined): boolean {
  return keepsSpec(item, stored) && (item as Binding).replaces === (stored as Binding).replaces;
}

function keepsSpec(item: Item, stored: Item | undefined): boolean {
  return stored?.spec !== undefined && isDeepStrictEqual(mutatedSpec(stored), mutatedSpec(item));
}

function isReference(item: Item): item is Pool | Objective {
  return item.kind === 'InferencePool' || item.kind === 'InferenceObjective';
}

/** Leaves out what a pool or objective does to its bindings, which are judged themselves. */
function judgeAtRest(item: Item, before: Item | undefined, inventory: Inventory): readonly Finding[] {
  if (!isReference(item)) return judge(item, before, inventory).findings;
  return item.spec || !isUsed(item, inventory) ? [] : toFindings(item, malformed(item));
}

/** A stored binding may have what the mutating webhook added to its manifest. */
function mutatedSpec(item: Item): unknown {
  return item.kind === 'InferenceIdentityBinding' && item.spec ? withDefaults(item.spec) : item.spec;
}

/** The findings on everything that is stored. */
export function audit(items: Iterable<Item>, inventory: Inventory): Finding[] {
  return [...items].flatMap((item) => (item.deleting ? [] : judgeAtRest(item, undefined, inventory)));
}

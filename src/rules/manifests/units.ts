import { isDeepStrictEqual } from 'node:util';
import { addressKey } from '../../api/object.js';
import type { Inventory } from '../../inventory/inventory.js';
import type { Item } from '../../model/objects.js';
import { describe } from '../../model/problem.js';
import { isError, toFindings, type Finding } from '../finding.js';
import { judgeAll } from './judge-all.js';
import type { Manifest } from './manifest.js';
import { besidePatches, type Patch } from './patched.js';
import { withoutUnproven } from './unproven.js';

/** Manifests that are deployed as one. */
export interface Unit {
  readonly manifests: readonly Manifest[];
  /** Plain files, a kustomization that no other includes or a cluster's folder, or what a tool rendered. */
  readonly role: 'loose' | 'root' | 'rendered';
  /** Two roots that have one of these in common are alternatives. */
  readonly includes: readonly string[];
  /** Whether kustomize gives its objects other names than we see. */
  readonly renames?: boolean;
  readonly patches?: readonly Patch[];
}

/**
 * Judges together what may meet in one cluster. Overlays that are alternatives never do, so each is judged with
 * the rest in turn. `base` gives an inventory to lay one such set over.
 */
export function judgeUnits(all: readonly Unit[], base: () => Inventory): Finding[] {
  const units = all.filter(({ manifests }) => manifests.length > 0);
  const alternatives = alternativesAmong(units.filter(({ role }) => role === 'root'));
  const common = units.filter((unit) => unit.role !== 'rendered' && !alternatives.has(unit));
  const rendered = units
    .filter(({ role }) => role === 'rendered')
    .flatMap((unit) => judgeTogether([unit], base()));
  if (alternatives.size === 0) return [...judgeTogether(common, base()), ...rendered];

  const seen = new Map<Item, Map<string, { finding: Finding; times: number }>>();
  for (const alternative of alternatives) {
    for (const finding of judgeTogether([...common, alternative], base())) {
      const own = seen.get(finding.object) ?? new Map();
      const key = finding.severity + finding.message;
      seen.set(finding.object, own.set(key, { finding, times: (own.get(key)?.times ?? 0) + 1 }));
    }
  }
  // What a common object lacks beside one overlay, another may supply.
  const shared = new Set(common.flatMap(itemsOf));
  const findings = [...seen.values()]
    .flatMap((own) => [...own.values()])
    .filter(
      ({ finding, times }) =>
        !shared.has(finding.object) || finding.related.length > 0 || times >= alternatives.size,
    )
    .map(({ finding }) => finding);
  return [...findings, ...rendered];
}

/** The roots that share a base, or the name of an object, with another. */
function alternativesAmong(roots: readonly Unit[]): Set<Unit> {
  const owners = new Map<string, Unit>();
  const alternatives = new Set<Unit>();
  for (const root of roots) {
    for (const key of [...root.includes, ...itemsOf(root).map(addressKey)]) {
      const owner = owners.get(key) ?? root;
      owners.set(key, owner);
      if (owner !== root) alternatives.add(owner).add(root);
    }
  }
  return alternatives;
}

function judgeTogether(units: readonly Unit[], inventory: Inventory): Finding[] {
  const manifests = units.flatMap((unit) => unit.manifests);
  const roots = new Map(
    units
      .filter(({ role }) => role === 'root')
      .flatMap((unit) => itemsOf(unit).map((item) => [item, unit] as const)),
  );
  const isRenamed = (item: Item): boolean => roots.get(item)?.renames ?? false;
  return [
    ...withoutUnproven(judgeAll(manifests, inventory), manifests),
    ...duplicates(units.flatMap(itemsOf), inventory).filter(
      ({ object, related }) => ![object, ...related].some(isRenamed),
    ),
  ]
    .flatMap((finding) => besidePatches(finding, (item) => patchesOn(item, roots.get(item))))
    .map((finding) => acrossRoots(finding, roots));
}

/** An overlay knows an object by the name that its base's prefix and suffix have given it. */
function patchesOn(item: Item, root: Unit | undefined): Patch[] {
  return (root?.patches ?? []).filter(
    ({ kind = item.kind, name = item.name }) =>
      kind === item.kind && (root?.renames ? name.includes(item.name) : name === item.name),
  );
}

/** Nothing says that two roots go to one cluster. */
function acrossRoots(finding: Finding, roots: ReadonlyMap<Item, Unit>): Finding {
  const { object, related } = finding;
  const own = roots.get(object);
  const isAcross = own && related.length > 0 && related.every((peer) => (roots.get(peer) ?? own) !== own);
  if (!isAcross || !isError(finding)) return finding;
  const message = `${finding.message} This holds only if both folders go to one cluster.`;
  return { ...finding, severity: 'warning', message };
}

/** Of two objects with one name, the inventory has kept the later. */
function duplicates(items: readonly Item[], inventory: Inventory): Finding[] {
  return items.flatMap((earlier) => {
    const item = inventory.get(earlier) ?? earlier;
    if (
      item === earlier ||
      isDeepStrictEqual(earlier.spec, item.spec) ||
      earlier.allow.includes('DuplicateObject')
    ) {
      return [];
    }
    const message = `${describe(item)} is defined twice, differently, and the one that is applied last replaces the other. Rename or remove one.`;
    return toFindings(item, [{ code: 'DuplicateObject', message, related: [earlier] }]);
  });
}

function itemsOf({ manifests }: Unit): Item[] {
  return manifests.map(({ item }) => item);
}

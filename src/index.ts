import { objectsIn, withoutNulls } from './files/objects.js';
import { Inventory } from './inventory/inventory.js';
import { resourceOf } from './model/objects.js';
import type { Policy } from './model/policy.js';
import { explain, type Explanation } from './report/explanation.js';
import { plainWarning, toPlain, type ObjectName, type PlainFinding } from './report/report.js';
import { judge } from './rules/judge.js';
import { readManifest } from './rules/manifests/manifest.js';
import { bareArray, nearMiss } from './rules/manifests/near-miss.js';
import { judgeUnits } from './rules/manifests/units.js';
import { fillVariables, respelled, type Spellings } from './rules/manifests/variables.js';
import { isDnsLabel } from './syntax/names.js';
import { isTrustDomain } from './syntax/spiffe-id.js';
import { quote } from './text/quote.js';

export { CODES, type Code, type CodeInfo, type Severity } from './api/codes.js';
export { plan, type Plan, type PlanOptions } from './cli/plan/library.js';
export type { Explanation, ObjectName, PlainFinding as Finding };

export interface Options extends Omit<Policy, 'controller' | 'besideKleym'> {
  /** For objects that name none. Defaults to `default`. */
  namespace?: string;
}

/**
 * Judges Kubernetes objects and Lists together, as `svidgate check` does. Objects of other kinds are skipped.
 * It throws where the command would exit with 2: on a bad option, or an object too deep or large to read.
 */
export function check(documents: readonly unknown[], options: Options = {}): PlainFinding[] {
  validate(options);
  const objects = unpack(documents);
  const spellings: Spellings = new Map();
  const manifests = ours(objects)
    .map((each) => fillVariables(each, spellings))
    .flatMap(
      ({ object, unknowns }, position) => readManifest(object, position, options.namespace, unknowns) ?? [],
    );
  const warnings = [...documents.map(bareArray), ...objects.map(nearMiss)].filter(
    (each) => each !== undefined,
  );
  const findings = judgeUnits([{ manifests, role: 'loose', includes: [] }], () => new Inventory(options));
  return [...warnings.map(plainWarning), ...respelled(findings.map(toPlain), spellings)];
}

/** What each binding among the objects compiles to, as `svidgate explain` shows it. */
export function explainBindings(documents: readonly unknown[], options: Options = {}): Explanation[] {
  validate(options);
  const inventory = new Inventory(options);
  inventory.putAll(
    ours(unpack(documents)).flatMap(
      (object, position) => readManifest(object, position, options.namespace)?.item ?? [],
    ),
  );
  return Array.from(inventory.identities.values(), (identity) =>
    explain(identity, judge(identity.binding, undefined, inventory).findings),
  );
}

function unpack(documents: readonly unknown[]): Record<string, unknown>[] {
  return documents.flatMap((document) => Array.from(objectsIn(document), ({ object }) => object));
}

function ours(objects: readonly Record<string, unknown>[]): Record<string, unknown>[] {
  return objects.filter(resourceOf).map(withoutNulls);
}

function validate({ trustDomain, namespace }: Options): void {
  // An empty one is a variable that was not set.
  if (trustDomain && !isTrustDomain(trustDomain)) {
    throw new Error(
      `trustDomain ${quote(trustDomain)} is invalid. Use a-z, 0-9, ".", "_" and "-", without spiffe://.`,
    );
  }
  if (namespace !== undefined && !isDnsLabel(namespace)) {
    throw new Error(`namespace ${quote(namespace)} is no namespace name.`);
  }
}

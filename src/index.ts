import { Inventory } from './inventory/inventory.js';
import type { Policy } from './model/policy.js';
import { explain, type Explanation } from './report/explanation.js';
import { toPlain, type ObjectName, type PlainFinding } from './report/report.js';
import { judgeAll } from './rules/judge-all.js';
import { judge } from './rules/judge.js';
import { readManifest, type Manifest } from './rules/manifest.js';

export { CODES, type Code, type CodeInfo, type Severity } from './api/codes.js';
export type { Explanation, ObjectName, PlainFinding as Finding };

export interface Options extends Policy {
  /** For objects that name none. Defaults to `default`. */
  namespace?: string;
}

/** Judges Kubernetes objects together, as `svidgate check` does. Objects of other kinds are skipped. */
export function check(objects: readonly unknown[], options: Options = {}): PlainFinding[] {
  return judgeAll(manifestsOf(objects, options), new Inventory(options)).map(toPlain);
}

/** What each binding among the objects compiles to, as `svidgate explain` shows it. */
export function explainBindings(objects: readonly unknown[], options: Options = {}): Explanation[] {
  const inventory = new Inventory(options);
  inventory.putAll(manifestsOf(objects, options).map(({ item }) => item));
  return Array.from(inventory.identities.values(), (identity) =>
    explain(identity, judge(identity.binding, undefined, inventory).findings),
  );
}

function manifestsOf(objects: readonly unknown[], { namespace }: Options): Manifest[] {
  return objects.flatMap((object, position) => readManifest(object, position, namespace) ?? []);
}

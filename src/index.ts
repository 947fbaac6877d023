import { toPlain, type ObjectName, type PlainFinding } from './report/report.js';
import { explain, type Explanation } from './report/explanation.js';
import { ObjectIndex } from './rules/index/object-index.js';
import { judge } from './rules/judge.js';
import { readManifest, type Manifest } from './rules/manifest.js';
import type { Policy } from './rules/policy.js';
import { judgeTogether } from './rules/together.js';

export { CODES, type Code, type CodeInfo, type Severity } from './rules/codes.js';
export type { Explanation, ObjectName, PlainFinding as Finding };

export interface Options extends Policy {
  /** For objects that name none. Defaults to `default`. */
  namespace?: string;
}

/** Judges Kubernetes objects together, as `svidgate check` does. Objects of other kinds are skipped. */
export function check(objects: readonly unknown[], options: Options = {}): PlainFinding[] {
  return judgeTogether(manifestsOf(objects, options), new ObjectIndex(options)).map(toPlain);
}

/** What each binding among the objects compiles to, as `svidgate explain` shows it. */
export function explainBindings(objects: readonly unknown[], options: Options = {}): Explanation[] {
  const index = new ObjectIndex(options);
  index.putAll(manifestsOf(objects, options).map(({ item }) => item));
  return Array.from(index.identities.values(), (identity) =>
    explain(identity, judge(identity.binding, undefined, index).findings),
  );
}

function manifestsOf(objects: readonly unknown[], { namespace }: Options): Manifest[] {
  return objects.flatMap((object, position) => readManifest(object, position, namespace) ?? []);
}

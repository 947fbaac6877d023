import { isRecord } from '../../api/object.js';
import { CLUSTER_SPIFFE_IDS } from '../../api/resources.js';
import type { Exclusion } from '../../files/ignored.js';
import { Sources } from '../../files/load.js';
import type { Item } from '../../model/objects.js';
import type { Policy } from '../../model/policy.js';
import { respelled, type PlacedFinding, type Report } from '../../report/report.js';
import { isError } from '../../rules/finding.js';
import { audit } from '../../rules/judge-all.js';
import { judgeUnits } from '../../rules/units.js';
import { respeller } from '../../rules/variables.js';
import type { Severities } from '../config.js';
import { defaultClass, type ClusterFlags, type EnforcementFlags, type PolicyFlags } from '../flags.js';
import { patchNotes, place, placeWarning, readBase } from '../inputs.js';

export interface ExamineFlags extends PolicyFlags, EnforcementFlags, ClusterFlags {
  namespace: string;
  render?: boolean;
  exclude?: Exclusion[];
  /** From the configuration file. */
  severity?: Severities;
}

/** Everything that `check` has to say. Without paths, it is about the cluster. */
export async function examine(paths: string[], flags: ExamineFlags): Promise<Report> {
  const { inventory, live } = await readBase(flags);
  const className = defaultClass(flags, inventory.policy);
  const sources = await Sources.load(paths, {
    namespace: flags.namespace,
    exclude: flags.exclude,
    render: flags.render,
    variables: true,
    prepare: ({ kind, spec }) => {
      if (className && kind === CLUSTER_SPIFFE_IDS.kind && isRecord(spec)) spec.className ||= className;
    },
  });

  const stored = paths.length === 0 ? live?.items : undefined;
  const items = stored ?? sources.manifests.map(({ item }) => item);
  const judged = stored ? audit(stored, inventory) : judgeUnits(sources.units, () => inventory.copy());
  const respell = respeller(sources.manifests);
  const findings = [
    ...sources.warnings.map(placeWarning),
    ...distinct(judged.map((finding) => respelled(place(finding, sources), respell))),
  ].flatMap((finding) => withSeverity(finding, flags));

  const errors = findings.filter(isError).length;
  return {
    findings,
    failures: sources.failures,
    notes: [...patchNotes(sources), ...skippedComparisons(items, inventory.policy)],
    summary: { files: sources.files, objects: items.length, errors, warnings: findings.length - errors },
  };
}

/** A cluster-scoped object in a base is read once for each namespace that overlays put the base in. */
function distinct(findings: readonly PlacedFinding[]): Iterable<PlacedFinding> {
  return new Map(
    findings.map((each) => [
      JSON.stringify([each.file, each.line, each.severity, each.message, each.related]),
      each,
    ]),
  ).values();
}

function withSeverity(finding: PlacedFinding, flags: ExamineFlags): PlacedFinding[] {
  const severity = flags.severity?.[finding.code] ?? finding.severity;
  if (severity === 'off') return [];
  return [{ ...finding, severity: flags.enforcement === 'warn' ? 'warning' : severity }];
}

/** Only what could have changed the verdict on these objects. */
function skippedComparisons(items: readonly Item[], { trustDomain, className }: Policy): string[] {
  const notes: string[] = [];
  if (!trustDomain && items.some(({ spec }) => spec && 'spiffeIDTemplate' in spec)) {
    notes.push(
      'Without --trust-domain, IDs were not checked against the trust domain, and an ID that spells it out was not compared with one that does not.',
    );
  }
  if (!className && items.some(({ kind }) => kind === 'ClusterSPIFFEID')) {
    notes.push(
      "Without --clusterspiffeid-class-name, classes were not compared with the one that SPIRE's controller watches.",
    );
  }
  return notes;
}

import { isRecord } from '../../api/object.js';
import { CLUSTER_SPIFFE_IDS } from '../../api/resources.js';
import type { Exclusion } from '../../files/ignored.js';
import { Sources } from '../../files/load.js';
import type { Item } from '../../model/objects.js';
import { withControllerDefaults, type Policy } from '../../model/policy.js';
import type { PlacedFinding, Report } from '../../report/report.js';
import { isError } from '../../rules/finding.js';
import { audit } from '../../rules/manifests/judge-all.js';
import { judgeUnits } from '../../rules/manifests/units.js';
import { respelled } from '../../rules/manifests/variables.js';
import type { Severities } from '../config.js';
import { loadController, type ControllerFlags, type LoadedController } from '../controller-config.js';
import { defaultClass, type ClusterFlags, type EnforcementFlags, type PolicyFlags } from '../flags.js';
import { patchNotes, place, placeWarning, readBase } from '../inputs.js';

export interface ExamineFlags extends PolicyFlags, EnforcementFlags, ClusterFlags, ControllerFlags {
  namespace: string;
  render?: boolean;
  exclude?: Exclusion[];
  /** From the configuration file. */
  severity?: Severities;
}

/** Everything that `check` has to say. Without paths, it is about the cluster. */
export async function examine(paths: string[], flags: ExamineFlags): Promise<Report> {
  const { inventory: base, live } = await readBase(flags);
  const className = defaultClass(flags, base.policy);
  const sources = await Sources.load(paths, {
    namespace: flags.namespace,
    exclude: flags.exclude,
    render: flags.render,
    variables: true,
    prepare: (object) => {
      live?.layOver(object, flags.namespace);
      const { kind, spec } = object;
      if (className && kind === CLUSTER_SPIFFE_IDS.kind && isRecord(spec)) spec.className ||= className;
    },
  });

  const found = await loadController(flags, {
    policy: base.policy,
    inputs: sources.configs,
    client: live?.client,
  });
  const policy = withController(base.policy, found);

  const stored = paths.length === 0 ? live?.items : undefined;
  const items = stored ?? sources.manifests.map(({ item }) => item);
  const judged = stored
    ? audit(stored, base.copy(policy))
    : judgeUnits(sources.units, () => base.copy(policy));
  const findings = [
    ...sources.warnings.map(placeWarning),
    ...distinct(judged.map((finding) => respelled(place(finding, sources), sources.spellings))),
  ].flatMap((finding) => withSeverity(finding, flags));

  const errors = findings.filter(isError).length;
  return {
    findings,
    failures: sources.failures,
    notes: [...patchNotes(sources), ...controllerNotes(found), ...skippedComparisons(items, policy)],
    summary: { files: sources.files, objects: items.length, errors, warnings: findings.length - errors },
  };
}

/**
 * Settings that were merely found may be another cluster's, so their trust domain denies nothing.
 * In a cluster, our own class is what the bindings' status says, whatever the controller watches.
 */
function withController(policy: Policy, { controller, source }: LoadedController): Policy {
  if (source === 'defaults') return policy;
  if (source === 'cluster') return { ...policy, controller };
  const filled = { ...withControllerDefaults(policy, controller), controller };
  return source === 'file' ? filled : { ...filled, trustDomain: policy.trustDomain };
}

function controllerNotes({ source, origin, problem }: LoadedController): string[] {
  if (problem) return [`The settings of SPIRE's controller were not used: ${problem}.`];
  return source === 'defaults' ? [] : [`The settings of SPIRE's controller are from ${origin}.`];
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
function skippedComparisons(
  items: readonly Item[],
  { trustDomain, className, controller }: Policy,
): string[] {
  const notes: string[] = [];
  if (!trustDomain && items.some(({ spec }) => spec && ('spiffeIDTemplate' in spec || 'spiffeID' in spec))) {
    notes.push(
      controller?.trustDomain
        ? 'Without --trust-domain, an ID that spells out the trust domain was not compared with one that does not.'
        : 'Without --trust-domain, IDs were not checked against the trust domain, and an ID that spells it out was not compared with one that does not.',
    );
  }
  if (!className && !controller && items.some(({ namespace }) => namespace === '')) {
    notes.push(
      "Without --clusterspiffeid-class-name, classes were not compared with the one that SPIRE's controller watches.",
    );
  }
  return notes;
}

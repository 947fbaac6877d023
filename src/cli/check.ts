import { isRecord } from '../api/object.js';
import { CLUSTER_SPIFFE_IDS } from '../api/resources.js';
import { githubReport } from '../report/github.js';
import { jsonReport } from '../report/json.js';
import type { Report } from '../report/report.js';
import { sarifReport } from '../report/sarif.js';
import { textReport } from '../report/text.js';
import { isError } from '../rules/finding.js';
import { ObjectIndex } from '../rules/index/object-index.js';
import { audit, judgeTogether } from '../rules/together.js';
import {
  defaultClass,
  toPolicy,
  type ClusterFlags,
  type EnforcementFlags,
  type PolicyFlags,
} from './flags.js';
import { place, readSources } from './inputs.js';
import { EXIT, say, usesColour } from './terminal.js';
import { VERSION } from './version.js';

export interface CheckFlags extends PolicyFlags, EnforcementFlags, ClusterFlags {
  output: keyof typeof FORMATS;
  namespace: string;
  strict?: boolean;
}

const FORMATS = {
  text: (report: Report) => textReport(report, usesColour(process.stdout)),
  json: jsonReport,
  sarif: (report: Report) => sarifReport(report, VERSION),
  github: githubReport,
};

export async function check(paths: string[], flags: CheckFlags): Promise<void> {
  if (paths.length === 0 && !flags.cluster) {
    throw new Error('check needs a path, - for standard input, or --cluster');
  }
  if ((flags.kubeconfig ?? flags.context) && !flags.cluster) {
    throw new Error('--kubeconfig and --context need --cluster');
  }
  const live = flags.cluster
    ? await (await import('./live.js')).readCluster(flags, toPolicy(flags))
    : undefined;
  const index = live?.index ?? new ObjectIndex(toPolicy(flags));
  const className = defaultClass(flags, index.policy);
  const sources = await readSources(paths, {
    namespace: flags.namespace,
    prepare: ({ kind, spec }) => {
      if (className && kind === CLUSTER_SPIFFE_IDS.kind && isRecord(spec)) spec.className ||= className;
    },
  });

  const stored = paths.length === 0 ? live?.items : undefined;
  const objects = (stored ?? sources.manifests).length;
  if (objects === 0 && sources.failures.length === 0) {
    say('found no binding, pool, objective or ClusterSPIFFEID to check');
  }
  const findings = (stored ? audit(stored, index) : judgeTogether(sources.manifests, index))
    .map((finding) => place(finding, sources))
    .map((finding) =>
      flags.enforcement === 'warn' ? { ...finding, severity: 'warning' as const } : finding,
    );

  const errors = findings.filter(isError).length;
  const summary = { files: sources.files, objects, errors, warnings: findings.length - errors };
  process.stdout.write(FORMATS[flags.output]({ findings, failures: sources.failures, summary }));
  const fails = flags.strict ? findings.length > 0 : errors > 0;
  process.exitCode = sources.failures.length > 0 ? EXIT.failed : fails ? EXIT.findings : EXIT.clean;
}

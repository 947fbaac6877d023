import { isRecord } from '../../api/object.js';
import { CLUSTER_SPIFFE_IDS } from '../../api/resources.js';
import { githubReport } from '../../report/github.js';
import { jsonReport } from '../../report/json.js';
import type { Report } from '../../report/report.js';
import { sarifReport } from '../../report/sarif.js';
import { textReport } from '../../report/text.js';
import { isError } from '../../rules/finding.js';
import { audit, judgeAll } from '../../rules/judge-all.js';
import { defaultClass, type ClusterFlags, type EnforcementFlags, type PolicyFlags } from '../flags.js';
import { place, readBase, readSources } from '../inputs.js';
import { EXIT, say, usesColour } from '../terminal.js';
import { VERSION } from '../version.js';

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
  const { inventory, live } = await readBase(flags);
  const className = defaultClass(flags, inventory.policy);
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
  const findings = (stored ? audit(stored, inventory) : judgeAll(sources.manifests, inventory))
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

import { githubReport } from '../../report/github.js';
import { jsonReport } from '../../report/json.js';
import { junitReport } from '../../report/junit.js';
import type { Report } from '../../report/report.js';
import { formatFailure, textReport } from '../../report/text.js';
import { EXIT, print, say, usesColour } from '../terminal.js';
import { VERSION } from '../version.js';
import { examine, type ExamineFlags } from './examine.js';

export interface CheckFlags extends ExamineFlags {
  output: keyof typeof FORMATS;
  strict?: boolean;
}

const FORMATS = {
  text: (report: Report) => textReport(report, usesColour(process.stdout)),
  json: jsonReport,
  // It quotes the manual, which the other formats need not load.
  sarif: async (report: Report) => (await import('../../report/sarif.js')).sarifReport(report, VERSION),
  github: githubReport,
  junit: (report: Report, { strict = false }: { strict?: boolean }) => junitReport(report, strict),
};

export async function check(paths: string[], flags: CheckFlags): Promise<void> {
  if (paths.length === 0 && !flags.cluster) {
    throw new Error('check needs a path, - for standard input, or --cluster');
  }
  const report = await examine(paths, flags);
  for (const failure of report.failures) say(formatFailure(failure));
  if (report.summary.objects === 0 && report.failures.length === 0) {
    say('found no binding, pool, objective or ClusterSPIFFEID to check');
  }
  print(await FORMATS[flags.output](report, flags));
  process.exitCode = exitCode(report, flags);
}

export function exitCode({ failures, summary }: Report, { strict }: CheckFlags): number {
  if (failures.length > 0) return EXIT.failed;
  return summary.errors > 0 || (strict && summary.warnings > 0) ? EXIT.findings : EXIT.clean;
}

import type { Exclusion } from '../../files/ignored.js';
import { toJson } from '../../report/json.js';
import { planMarkdown, planText } from '../../report/plan-text.js';
import { toPlan, type Plan } from '../../report/plan.js';
import { respelled } from '../../rules/manifests/variables.js';
import type { ControllerFlags } from '../controller-config.js';
import type { ClusterFlags, PolicyFlags } from '../flags.js';
import { readBase } from '../inputs.js';
import { EXIT, print, usesColour } from '../terminal.js';
import { forEarlier, forLater } from './exclusions.js';
import { ProgressLine } from './progress.js';
import { readFiles, readStates } from './sides.js';

export interface PlanFlags extends PolicyFlags, ClusterFlags, ControllerFlags {
  output: keyof typeof FORMATS;
  namespace: string;
  from?: string[];
  failOn?: 'loss' | 'change';
  render?: boolean;
  exclude?: Exclusion[];
}

const FORMATS = {
  text: (result: Plan) => planText(result, usesColour(process.stdout)),
  json: toJson,
  markdown: planMarkdown,
};

export async function plan(paths: string[], flags: PlanFlags): Promise<void> {
  if (flags.from && flags.cluster) {
    throw new Error('plan compares with --from or with --cluster, not with both');
  }
  if (paths.includes('-') && flags.from?.includes('-')) {
    throw new Error('standard input can hold only one side');
  }
  const progress = new ProgressLine();
  const result = await makePlan(paths, flags, progress).finally(() => progress.clear());
  print(FORMATS[flags.output](result));
  const fails = flags.failOn === 'loss' ? result.summary.lost > 0 : flags.failOn && result.changes.length > 0;
  process.exitCode = fails ? EXIT.findings : EXIT.clean;
}

async function makePlan(paths: string[], flags: PlanFlags, progress: ProgressLine): Promise<Plan> {
  const { exclude = [], from: earlier } = flags;
  const files = await readFiles(
    paths,
    { ...flags, exclude: forLater(exclude, paths, earlier ?? []) },
    progress,
  );
  const from =
    earlier &&
    (await readFiles(earlier, { ...flags, exclude: forEarlier(exclude, paths, earlier) }, progress));
  const { inventory, live } = await readBase(flags);
  const { states, ...about } = await readStates(
    flags,
    { files, from, live, policy: inventory.policy },
    { onPods: (count) => progress.show('pods listed', count) },
  );
  const result = toPlan(states, about, (done, total) => progress.show('pods planned', done, total));
  return respelled(result, new Map([...(from?.sources.spellings ?? []), ...files.sources.spellings]));
}

import { subjectsOf } from './spire/attestation.js';
import { Changes, type Change, type PodChange } from './changes.js';
import { sourceKey, type Declaration } from './spire/declaration.js';
import {
  areAlike,
  haveSameGrants,
  differences,
  isHeld,
  lossReason,
  mayBeHeld,
  type Difference,
} from './difference.js';
import { grantsOf, type Grant } from './spire/identities.js';
import { isFinished, type Pod } from './spire/pod.js';
import type { Miss, Outcome } from './spire/registrar.js';
import type { State } from './state/state.js';
import { Tally, type ObjectReport } from './tally.js';
import { whyNot, type Verdict } from './spire/verdict.js';
import { workloadKey } from './state/workloads.js';

export interface Summary extends Record<Difference['type'], number> {
  /** Containers, as in `changes`. The other counts are of identities. */
  leftWithNoIdentity: number;
}

export interface Comparison {
  changes: Change[];
  summary: Summary;
  /** Every binding, ClusterSPIFFEID and static entry after the change. */
  objects: ObjectReport[];
}

export type Progress = (done: number, total: number) => void;

/** Which containers gain and lose which identity. */
export function compare(before: State, after: State, onProgress?: Progress): Comparison {
  const changes = new Changes();
  const tally = new Tally(after);
  const whyLost = lossExplainer(after);
  let done = 0;
  let last = { workload: '', olds: [] as Verdict[], news: [] as Verdict[], changes: [] as Change[] };
  for (const [key, member] of after.members) {
    const old = before.members.get(key)?.pod;
    const earlier = old ? before.registrar.outcomes(old) : [];
    const outcomes = after.registrar.outcomes(member.pod);
    for (const outcome of outcomes) tally.count(outcome);
    onProgress?.(++done, after.members.size);
    if (isFinished(member.pod)) continue;
    const olds = old ? verdictsOf(old, earlier, before) : [];
    const news = verdictsOf(
      member.pod,
      old?.metadata.uid === member.pod.metadata.uid ? olderFirst(outcomes, earlier) : outcomes,
      after,
    );
    const workload = workloadKey(member.workload);
    if (
      !member.isTemplate &&
      workload === last.workload &&
      haveSameGrants(olds, last.olds) &&
      haveSameGrants(news, last.news)
    ) {
      for (const change of last.changes) change.pods++;
    } else {
      last = {
        workload,
        olds,
        news,
        changes: comparePod(olds, news, whyLost).map((each) => changes.add(member, each)),
      };
    }
  }
  for (const [key, member] of before.members) {
    if (after.members.has(key) || isFinished(member.pod)) continue;
    const olds = verdictsOf(member.pod, before.registrar.outcomes(member.pod), before);
    for (const change of comparePod(olds, [], whyLost)) changes.add(member, change);
  }
  const { all } = changes;
  return { changes: all, summary: summarise(all), objects: tally.reports };
}

export function verdictsOf(
  pod: Pod,
  outcomes: readonly Outcome[],
  { registrar }: Pick<State, 'registrar'>,
): Verdict[] {
  return subjectsOf(pod, registrar.surroundings).map((subject) => ({
    subject,
    outcomes,
    grants: grantsOf(outcomes, subject),
  }));
}

/** An entry that the server has already keeps its hint, however old the object of a new one is. */
function olderFirst(outcomes: Outcome[], earlier: readonly Outcome[]): Outcome[] {
  if (outcomes.filter(({ declaration, miss }) => declaration.spec.hint && !miss).length < 2) return outcomes;
  const keyOf = ({ entry, miss }: Outcome): string =>
    miss ? '' : `${entry?.spiffeID} ${entry?.selectors.toSorted().join()}`;
  const existing = new Set(earlier.map(keyOf));
  return outcomes.toSorted((a, b) => Number(existing.has(keyOf(b))) - Number(existing.has(keyOf(a))));
}

/** `namesCause` is for when no other line of the pod shows what has taken a fallback's place. */
type WhyLost = (grant: Grant, verdict: Verdict, namesCause?: boolean) => string;

export function lossExplainer({ registrar, withheld }: Omit<State, 'members'>): WhyLost {
  const successors = new Map<string, Declaration | Miss>([
    ...withheld.map(({ source, reason }): [string, Miss] => [sourceKey(source), { step: 'issue', reason }]),
    ...registrar.declarations.map((each): [string, Declaration] => [sourceKey(each.source), each]),
  ]);
  return ({ declaration }, verdict, namesCause) => {
    const next = successors.get(sourceKey(declaration.source));
    if (!next || 'step' in next) return lossReason(declaration, next ?? 'removed');
    return lossReason(next, whyNot(next, verdict, registrar.surroundings), namesCause);
  };
}

function comparePod(olds: readonly Verdict[], news: readonly Verdict[], whyLost: WhyLost): PodChange[] {
  const nameOf = ({ subject }: Verdict): string => subject.container.name;
  const gone = olds.filter((old) => !news.some((each) => nameOf(each) === nameOf(old)));
  const changes: PodChange[] = [];
  for (const verdict of [...news, ...gone]) {
    const container = nameOf(verdict);
    const stays = !gone.includes(verdict);
    const before = olds.find((each) => nameOf(each) === container)?.grants ?? [];
    const after = stays ? verdict.grants : [];
    if (areAlike(before, after)) continue;
    const found = differences(before, after, (grant) =>
      stays
        ? whyLost(
            grant,
            verdict,
            news.every(({ grants }) => grants.length === 0),
          )
        : 'the container is removed',
    );
    const isLeftWithNone = stays && before.some(isHeld) && !after.some(mayBeHeld);
    if (found.length > 0) changes.push({ container, before, after, differences: found, isLeftWithNone });
  }
  return changes;
}

function summarise(changes: readonly Change[]): Summary {
  const summary = { gained: 0, lost: 0, changed: 0, dropped: 0, unknown: 0, leftWithNoIdentity: 0 };
  for (const change of changes) {
    for (const { type } of change.differences) summary[type]++;
    if (change.leftWithNoIdentity) summary.leftWithNoIdentity++;
  }
  return summary;
}

import { CandidateIndex } from '../spire/candidates.js';
import type { Declaration } from '../spire/declaration.js';
import { isHeld, mayBeHeld } from '../difference.js';
import { lossExplainer, verdictsOf } from '../plan.js';
import { isFinished, show, statusOf, type Container, type Pod } from '../spire/pod.js';
import { Registrar } from '../spire/registrar.js';
import type { Surroundings } from '../spire/surroundings.js';

/** One write, as the declarations that it takes away and brings. A binding that is not issued is in neither. */
export interface Replacement {
  readonly before: readonly Declaration[];
  readonly after: readonly Declaration[];
  /** Those that it leaves alone. They must include all that could select the pods, fallbacks and static entries too. */
  readonly others: readonly Declaration[];
}

export interface Loss {
  readonly namespace: string;
  readonly pod: string;
  readonly container: string;
  /** One ID that it had, and what gave it. */
  readonly spiffeID: string;
  readonly declaration: Declaration;
  /** Whether that is a fallback, which stops applying because something else now has an entry for the pod. */
  readonly isSuppressed: boolean;
  /** A clause, such as `fallback "default" no longer applies`. */
  readonly cause: string;
}

/** For each pod in turn, the running containers that certainly have an identity and would certainly be left with none. */
export function* lostIdentities(
  write: Replacement,
  pods: readonly Pod[],
  surroundings: Surroundings,
): Generator<Loss[]> {
  const index = new CandidateIndex(write.others, surroundings);
  const others = new Set(pods.flatMap((pod) => index.selecting(pod).map(({ declaration }) => declaration)));
  const [before, after] = [write.before, write.after].map((own) => ({
    registrar: new Registrar([...others, ...own], surroundings),
    withheld: [],
  })) as [Side, Side];
  const whyLost = lossExplainer(after);

  function lossesOf(pod: Pod): Loss[] {
    const news = verdictsOf(pod, after.registrar.outcomes(pod), after);
    if (news.every(({ grants }) => grants.some(mayBeHeld))) return [];
    const olds = verdictsOf(pod, before.registrar.outcomes(pod), before);
    return news.flatMap((verdict, at) => {
      const { container } = verdict.subject;
      const grant = olds[at]?.grants.find(isHeld);
      if (!grant || verdict.grants.some(mayBeHeld) || !isRunning(pod, container)) return [];
      const { declaration, entry } = grant;
      return {
        namespace: pod.metadata.namespace,
        pod: show(pod.metadata.name),
        container: container.name,
        spiffeID: entry.spiffeID,
        declaration,
        isSuppressed: verdict.outcomes.some(
          (each) => each.declaration === declaration && each.miss?.step === 'fallback',
        ),
        cause: whyLost(grant, verdict),
      };
    });
  }
  for (const pod of pods) if (!pod.metadata.deletionTimestamp && !isFinished(pod)) yield lossesOf(pod);
}

type Side = { registrar: Registrar; withheld: [] };

/** One that is starting or restarting counts. An init container does only while it runs, unless it is a sidecar. */
function isRunning(pod: Pod, container: Container): boolean {
  const runsOnce = pod.spec.initContainers?.includes(container) && container.restartPolicy !== 'Always';
  return !runsOnce || statusOf(pod, container)?.state?.running !== undefined;
}

import { isStatic } from '../model/entry-settings.js';
import type { Declaration, Source } from './spire/declaration.js';
import { skipOf, UNSCHEDULED, type Outcome, type Step } from './spire/registrar.js';
import type { State } from './state/state.js';

/** The counts of a ClusterSPIFFEID's `status.stats` that concern pods. A pod template counts as one pod. */
export interface Stats {
  podsSelected: number;
  podEntryRenderFailures: number;
  entriesMasked: number;
  entriesToSet: number;
  entryFailures: number;
}

export interface ObjectReport extends Source {
  /** Null for a static entry, and for an object that the controller does not handle. */
  stats: Stats | null;
  /** The first of each step at which it is broken, with the number of pods if it depends on the pod. */
  problems: { step: Step; reason: string; pods: number | null }[];
}

/** Counts what became of each object. */
export class Tally {
  readonly #reports = new Map<Declaration, ObjectReport>();

  constructor(private readonly state: State) {
    const { declarations, surroundings } = state.registrar;
    for (const declaration of declarations) {
      const skip = skipOf(declaration, surroundings.controller);
      const stats = {
        podsSelected: 0,
        podEntryRenderFailures: 0,
        entriesMasked: 0,
        entriesToSet: 0,
        entryFailures: 0,
      };
      this.#reports.set(declaration, {
        ...declaration.source,
        stats: skip?.step === 'class' || isStatic(declaration.spec) ? null : stats,
        problems: skip ? [{ ...skip, pods: null }] : [],
      });
    }
  }

  get reports(): ObjectReport[] {
    const withheld = this.state.withheld.map(({ source, reason }): ObjectReport => {
      return { ...source, stats: null, problems: [{ step: 'issue', reason, pods: null }] };
    });
    return [...this.#reports.values(), ...withheld];
  }

  count({ declaration, miss }: Outcome): void {
    const { stats, problems } = this.#reports.get(declaration) as ObjectReport;
    const step = miss?.step;
    if (miss && (step === 'render' || step === 'refused')) {
      const problem = problems.find((each) => each.step === step);
      if (problem) problem.pods = (problem.pods ?? 0) + 1;
      else problems.push({ ...miss, pods: 1 });
    }
    if (!stats) return;
    stats.podsSelected++;
    if (step === 'render' || miss?.reason === UNSCHEDULED) stats.podEntryRenderFailures++;
    if (step === 'masked') stats.entriesMasked++;
    if (!step || step === 'refused') stats.entriesToSet++;
    if (step === 'refused') stats.entryFailures++;
  }
}

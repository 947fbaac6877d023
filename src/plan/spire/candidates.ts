import { ignoredBy } from '../../model/controller.js';
import { isStatic } from '../../model/entry-settings.js';
import type { Declaration } from './declaration.js';
import type { Pod } from './pod.js';
import { namespaceLabels, openPart, podLabels, selectionOf, selects, type Selection } from './selection.js';
import type { Surroundings } from './surroundings.js';

/** A declaration whose label selectors match a pod, unless one of the doubts turns out against it. */
export interface Candidate {
  readonly declaration: Declaration;
  readonly selection: Selection;
  readonly position: number;
  readonly doubts: readonly string[];
}

/** Each declaration is filed under one label that it requires, if there is one. */
interface LabelIndex {
  readonly byLabel: Map<string, Map<string, Candidate[]>>;
  readonly rest: Candidate[];
}

/** Finds the declarations that select a pod without trying them all. */
export class CandidateIndex {
  readonly #all: Candidate[];
  readonly #byNamespace = new Map<string, LabelIndex>();

  constructor(
    declarations: readonly Declaration[],
    private readonly surroundings: Surroundings,
  ) {
    this.#all = declarations.map((declaration, position) => {
      return { declaration, selection: selectionOf(declaration.spec), position, doubts: [] };
    });
  }

  /** In the order that they were given in. */
  selecting(pod: Pod): Candidate[] {
    const { byLabel, rest } = this.#in(pod.metadata.namespace);
    const read = podLabels(pod);
    const found: Candidate[] = [];
    function consider(candidates: readonly Candidate[] = []): void {
      for (const candidate of candidates) {
        const { pods } = candidate.selection;
        const verdict = selects(pods, read);
        if (verdict) found.push(candidate);
        if (verdict === undefined) {
          found.push(doubted(candidate, `whether the pod's labels fit ${openPart(pods, read)} is unknown`));
        }
      }
    }
    consider(rest);
    for (const [key, value] of Object.entries(pod.metadata.labels ?? {})) {
      const byValue = byLabel.get(key);
      if (byValue) {
        consider(typeof value === 'string' ? byValue.get(value) : [...new Set([...byValue.values()].flat())]);
      }
    }
    return found.sort((a, b) => a.position - b.position);
  }

  #in(namespace: string): LabelIndex {
    let index = this.#byNamespace.get(namespace);
    if (index) return index;
    this.#byNamespace.set(namespace, (index = { byLabel: new Map(), rest: [] }));
    const read = namespaceLabels(namespace, this.surroundings);
    const isIgnored = ignoredBy(this.surroundings.controller, namespace) !== undefined;
    for (const candidate of this.#all) {
      const { namespaces } = candidate.selection;
      const verdict = selects(namespaces, read);
      if (verdict === false || (isIgnored && !isStatic(candidate.declaration.spec))) continue;
      file(
        index,
        verdict
          ? candidate
          : doubted(candidate, `whether the namespace's labels fit ${openPart(namespaces, read)} is unknown`),
      );
    }
    return index;
  }
}

function doubted(candidate: Candidate, doubt: string): Candidate {
  return { ...candidate, doubts: [...candidate.doubts, doubt] };
}

function file({ byLabel, rest }: LabelIndex, candidate: Candidate): void {
  const required = candidate.selection.pods.find(({ absent, only }) => only && !absent);
  if (!required) {
    rest.push(candidate);
    return;
  }
  const byValue = byLabel.get(required.key) ?? new Map<string, Candidate[]>();
  byLabel.set(required.key, byValue);
  for (const value of required.only ?? []) {
    if (!byValue.get(value)?.push(candidate)) byValue.set(value, [candidate]);
  }
}

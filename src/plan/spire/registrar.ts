import type { StaticEntrySpec } from '../../api/static-entry.js';
import { handles, type Controller } from '../../model/controller.js';
import { isStatic } from '../../model/entry-settings.js';
import { parentIdDefect, splitId } from '../../syntax/spiffe-id.js';
import type { Value } from '../../syntax/template/value.js';
import { enumerate, quote } from '../../text/quote.js';
import { CandidateIndex } from './candidates.js';
import { describeDeclaration, isFallback, type Declaration } from './declaration.js';
import { missingBundles, refusalOf, type Entry } from './entry.js';
import { parseFailure } from './parse.js';
import { show, type Pod } from './pod.js';
import { remembered } from '../../model/remembered.js';
import { dataOf, renderEntry } from './render.js';
import type { Surroundings } from './surroundings.js';

/** Where an object can fall out on its way to a container, in order. */
export type Step =
  | 'issue'
  | 'class'
  | 'parse'
  | 'namespaceSelector'
  | 'ignoreNamespaces'
  | 'podSelector'
  | 'fallback'
  | 'node'
  | 'render'
  | 'masked'
  | 'refused'
  | 'selectors'
  | 'hint';

export interface Miss {
  readonly step: Step;
  readonly reason: string;
}

/** What became of one declaration that selects a pod. Without a miss, its entry is on the server. */
export interface Outcome {
  readonly declaration: Declaration;
  entry?: Entry;
  miss?: Miss;
  /** What is unknown, and could keep the entry from the server. */
  readonly doubts: string[];
}

const NEWEST = '\uffff';

export function classMiss({ spec }: Declaration, controller: Controller): Miss | undefined {
  if (handles(controller, spec.className)) return undefined;
  const has = (name: string | undefined): string => (name ? `the class ${quote(name)}` : 'no class');
  return {
    step: 'class',
    reason: `it has ${has(spec.className)}, and the controller has ${has(controller.className)}`,
  };
}

/** Why the controller passes over a declaration before it looks at pods. */
export function skipOf(declaration: Declaration, controller: Controller): Miss | undefined {
  const miss = classMiss(declaration, controller);
  const reason = miss ? undefined : parseFailure(declaration.spec);
  return reason ? { step: 'parse', reason: `the controller skips it: ${reason}` } : miss;
}

const suppression = remembered((by: Declaration): Miss => {
  return {
    step: 'fallback',
    reason: `${describeDeclaration(by)} has an entry for the pod`,
  };
});

/** SPIRE's controller manager and server: which entries they hold for a pod. */
export class Registrar {
  readonly #index: CandidateIndex;

  constructor(
    readonly declarations: readonly Declaration[],
    readonly surroundings: Surroundings,
  ) {
    const handled = declarations.filter(({ spec }) => handles(surroundings.controller, spec.className));
    const byAge = ({ age: a = NEWEST }: Declaration, { age: b = NEWEST }: Declaration): number =>
      Number(a > b) - Number(a < b);
    this.#index = new CandidateIndex(handled.sort(byAge), surroundings);
  }

  /** For each declaration that selects the pod, oldest first. */
  outcomes(pod: Pod): Outcome[] {
    const outcomes: Outcome[] = [];
    for (const { declaration, doubts } of this.#index.selecting(pod)) {
      if (!parseFailure(declaration.spec)) outcomes.push({ declaration, doubts: [...doubts] });
    }
    if (outcomes.length === 0) return outcomes;

    const data = dataOf(pod, this.surroundings);
    for (const outcome of outcomes) if (!isFallback(outcome.declaration)) this.#render(outcome, pod, data);
    const rendered = outcomes.filter(({ entry, declaration }) => entry && !isStatic(declaration.spec));
    const suppressor = rendered.find(({ doubts }) => doubts.length === 0);
    for (const outcome of outcomes) {
      if (!isFallback(outcome.declaration)) continue;
      if (suppressor) outcome.miss = suppression(suppressor.declaration);
      else this.#render(outcome, pod, data);
      if (rendered[0] && !suppressor) {
        outcome.doubts.push(`${describeDeclaration(rendered[0].declaration)} may replace it`);
      }
    }

    this.#register(outcomes, pod);
    return outcomes;
  }

  #render(outcome: Outcome, pod: Pod, data: Value): void {
    const { spec } = outcome.declaration;
    const { nodeName } = pod.spec;
    const { nodes, hasAllNodes } = this.surroundings;
    if (!nodeName) outcome.miss = { step: 'node', reason: UNSCHEDULED };
    else if (hasAllNodes && typeof nodeName === 'string' && !nodes?.has(nodeName)) {
      outcome.miss = { step: 'node', reason: `its node ${quote(nodeName)} does not exist` };
    } else if (isStatic(spec)) this.#place(outcome, spec, pod);
    else {
      const entry = renderEntry(spec, pod, data, this.surroundings, outcome.doubts);
      if (typeof entry === 'string') {
        outcome.miss = { step: 'render', reason: `it does not render: ${entry}` };
      } else outcome.entry = entry;
    }
  }

  /** A static entry reaches the agents that its parent names. A node alias is taken to name them all. */
  #place(outcome: Outcome, spec: StaticEntrySpec, { spec: { nodeName } }: Pod): void {
    const { spiffeID, parentID, selectors, dnsNames = [] } = spec;
    const { path } = splitId(parentID);
    const defect = parentIdDefect(parentID, this.surroundings.controller.trustDomain);
    const [, agent] = /^\/spire\/agent\/k8s_psat\/[^/]+\/([^/]+)$/.exec(path) ?? [];
    const uid = this.surroundings.nodes?.get(show(nodeName ?? ''))?.metadata.uid;
    if (defect) {
      outcome.miss = { step: 'refused', reason: `SPIRE refuses it: the parent ${quote(parentID)} ${defect}` };
    } else if (path === '/spire/server') outcome.miss = { step: 'node', reason: 'it is a node alias' };
    else if (agent && uid && agent !== uid) {
      outcome.miss = { step: 'node', reason: 'its parent is the agent of another node' };
    } else outcome.entry = { spiffeID, selectors, dnsNames, sample: { spiffeID, dnsNames } };
    if (path.startsWith('/spire/agent/') && !(agent && uid)) {
      outcome.doubts.push('its parent is the agent of one node');
    }
  }

  /** Of equal entries only the oldest goes to the server, which may then refuse it. */
  #register(outcomes: readonly Outcome[], pod: Pod): void {
    const implied = [`k8s:pod-uid:${show(pod.metadata.uid ?? '')}`];
    const firsts = outcomes.filter(({ entry }) => entry).length > 1 ? new Map<string, Outcome>() : undefined;
    for (const outcome of outcomes) {
      const { declaration, entry, doubts } = outcome;
      if (!entry) continue;
      const parent = isStatic(declaration.spec) ? declaration.spec.parentID : '';
      const refusal = refusalOf(declaration, entry, parent ? [] : implied, this.surroundings);
      if (refusal) outcome.miss = { step: 'refused', reason: `SPIRE refuses it: ${refusal}` };
      const missing = missingBundles(declaration, this.surroundings);
      if (!refusal && missing.length > 0) {
        doubts.push(`the server may have no bundle for ${enumerate(missing.map(quote))}`);
      }

      if (!firsts) continue;
      const key = [entry.spiffeID, parent, ...entry.selectors.toSorted()].join('\0');
      const first = firsts.get(key);
      if (!first) {
        firsts.set(key, outcome);
        continue;
      }
      const older = describeDeclaration(first.declaration);
      // Their order matters most when the server would take one and refuse the other.
      const isOpen = first.declaration.age === declaration.age && Boolean(first.miss) !== Boolean(refusal);
      if (isOpen) first.doubts.push(`${describeDeclaration(declaration)} may mask it`);
      if (first.doubts.every((doubt) => doubts.includes(doubt))) {
        outcome.miss = {
          step: 'masked',
          reason: `the older ${older} makes the same entry, and its settings win`,
        };
      } else doubts.push(`${older} may mask it`);
    }
  }
}

export const UNSCHEDULED = 'the pod has no node yet';

import type { Controller } from '../model/controller.js';
import { describeSource } from '../plan/spire/declaration.js';
import { compare, type Comparison, type Progress } from '../plan/plan.js';
import type { State } from '../plan/state/state.js';
import type { ObjectReport } from '../plan/tally.js';
import { UNKNOWN_TRUST_DOMAIN } from '../syntax/spiffe-id.js';
import { enumerate, quote } from '../text/quote.js';

/** The controller's settings, and where they are from. Null is unknown. */
export interface ControllerReport {
  origin: string;
  trustDomain: string | null;
  clusterName: string | null;
  clusterDomain: string | null;
  className: string;
  watchClassless: boolean;
  ignoreNamespaces: string[];
}

export interface Plan extends Comparison {
  controller: ControllerReport;
  /** What is broken, or was left out, as sentences. */
  notes: string[];
}

export function controllerReport(controller: Controller, origin: string): ControllerReport {
  const {
    trustDomain = null,
    clusterName = null,
    clusterDomain = null,
    className,
    watchClassless,
  } = controller;
  const ignoreNamespaces = controller.ignoreNamespaces.map(({ source }) => source);
  return { origin, trustDomain, clusterName, clusterDomain, className, watchClassless, ignoreNamespaces };
}

export function describeController({
  origin,
  trustDomain,
  className,
  watchClassless,
}: ControllerReport): string {
  const domain = trustDomain
    ? `trust domain ${trustDomain}`
    : `no trust domain, so ${UNKNOWN_TRUST_DOMAIN} stands in`;
  const classes = className ? `class ${quote(className)}${watchClassless ? ' or none' : ''}` : 'no class';
  return `The controller's settings are from ${origin}: ${domain}, ${classes}.`;
}

export function toPlan(
  [before, after]: [State, State],
  { origin, notes }: { origin: string; notes: readonly string[] },
  onProgress?: Progress,
): Plan {
  const comparison = compare(before, after, onProgress);
  const { controller } = after.registrar.surroundings;
  return {
    ...comparison,
    controller: controllerReport(controller, origin),
    notes: [...new Set(notes), ...objectNotes(comparison.objects), ...podNotes(after)],
  };
}

function objectNotes(objects: readonly ObjectReport[]): string[] {
  const foreign = objects.filter(({ problems }) => problems[0]?.step === 'class');
  const notes = objects.flatMap((object) =>
    object.problems
      .filter(({ step }) => step !== 'class')
      .map(
        ({ reason, pods }) =>
          `${describeSource(object)}${pods ? `, for ${count(pods, 'pod')}` : ''}: ${reason}.`,
      ),
  );
  if (foreign.length === 0) return notes;
  const names = enumerate(foreign.map((object) => describeSource(object)));
  return [
    ...notes,
    `The controller passes over ${count(foreign.length, 'object')} not of its class: ${names}.`,
  ];
}

function podNotes({ members, registrar }: State): string[] {
  const { nodes, hasAllNodes } = registrar.surroundings;
  let homeless = 0;
  for (const { pod } of members.values()) {
    const { nodeName } = pod.spec;
    if (!nodeName || (hasAllNodes && typeof nodeName === 'string' && !nodes?.has(nodeName))) homeless++;
  }
  if (members.size === 0) return ['There is no pod or workload to plan for.'];
  return homeless > 0
    ? [`A pod gets no identity until it is on a node that exists. That concerns ${count(homeless, 'pod')}.`]
    : [];
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

import type { Reference } from '../../api/binding.js';
import { isRecord, keyOf, type Labels } from '../../api/object.js';
import { DEFAULT_POOL_GROUP, OBJECTIVES, POOLS, type Resource } from '../../api/resources.js';
import { isDnsSubdomain, isLabelKey, isLabelValue } from '../../syntax/names.js';
import { quote } from '../../text/quote.js';
import type { Binding, Item, Objective, Pool } from '../objects.js';
import { describe, type Problem } from '../problem.js';
import { remembered } from '../remembered.js';
import type { Normalised, Report } from './spelling.js';

export type Lookup = (resource: Resource, key: string) => Item | undefined;

/** A reference, followed. */
export interface Target<T extends Pool | Objective> {
  readonly name: string;
  readonly key: string;
  /** Where it may live, in the order tried. */
  readonly resources: readonly Resource[];
  readonly found: T | undefined;
}

export interface Targets {
  readonly objective: Target<Objective> | undefined;
  readonly pool: Target<Pool> | undefined;
}

/** Follows a binding to its objective and pool. A `poolRef` of its own wins over the objective's. */
export function followReferences(
  binding: Binding,
  { objective: objectiveRef, pool: own }: Normalised,
  lookup: Lookup,
  report: Report,
): Targets {
  function follow<T extends Pool | Objective>(
    { name, group }: Reference,
    all: readonly Resource[],
    refuse: (complaint: string) => undefined,
  ): Target<T> | undefined {
    const resources = group ? all.filter((resource) => resource.group === group) : all;
    if (resources.length === 0) {
      const groups = all.map((resource) => resource.group).join(' or ');
      return refuse(`the unsupported group ${quote(group ?? '')}. Use ${groups}.`);
    }
    if (!isDnsSubdomain(name)) {
      return refuse(`${quote(name)}, which is no Kubernetes name. Name an object in the same namespace.`);
    }
    const key = keyOf(binding.namespace, name);
    let found: Item | undefined;
    for (const resource of resources) found ??= lookup(resource, key);
    return { name, key, resources, found: found as T | undefined };
  }

  const objective =
    objectiveRef &&
    follow<Objective>(objectiveRef, OBJECTIVES, (what) =>
      report('InvalidObjectiveRef', ['objectiveRef'], `names ${what}`),
    );
  const inherited = objective?.found && poolRefOf(objective.found, report);
  const poolRef = own ?? inherited;
  const pool =
    poolRef &&
    follow<Pool>(poolRef, POOLS, (what) =>
      own
        ? report('InvalidPoolRef', ['poolRef'], `names ${what}`)
        : report('InvalidPoolRef', ['objectiveRef'], `leads to a poolRef that names ${what}`),
    );
  return { objective, pool };
}

function poolRefOf(objective: Objective, report: Report): Reference | undefined {
  const { name, group, kind } = objective.spec?.poolRef ?? {};
  if (name && (!kind || kind === 'InferencePool')) return { name, group: group || DEFAULT_POOL_GROUP };
  const complaint = `leads to ${describe(objective)}, whose spec.poolRef names no InferencePool. Fix it there.`;
  report('InvalidObjectiveRef', ['objectiveRef'], complaint);
  return undefined;
}

/** Only a warning: moving to another pool changes both objects, and GitOps applies them in any order. */
export function poolMismatch(binding: Binding, objective: Objective): Problem | undefined {
  const ours = binding.spec?.poolRef;
  const theirs = objective.spec?.poolRef;
  if (!ours || !theirs) return undefined;
  const theirGroup = theirs.group || DEFAULT_POOL_GROUP;
  if (ours.name === theirs.name && (!ours.group || ours.group === theirGroup)) return undefined;
  const spell = (name: string, group: string | undefined): string =>
    quote(ours.group ? `${name}.${group}` : name);
  return {
    code: 'InvalidObjectiveRef',
    severity: 'warning',
    field: ['spec', 'poolRef'],
    related: [objective],
    message:
      `${describe(binding)} names pool ${spell(ours.name, ours.group)}, but ${describe(objective)} points at ` +
      `${spell(theirs.name, theirGroup)}. It has no identity until they agree.`,
  };
}

/** The labels that a pool selects pods by, or why SPIRE selectors cannot express its selector. */
export const podLabelsOf = remembered((pool: Pool): Labels | string => {
  if (!pool.spec) return 'is malformed or too large';
  const selector = pool.spec.selector ?? {};
  const { matchLabels, matchExpressions } = selector;
  if (Array.isArray(matchExpressions) && matchExpressions.length > 0) return 'uses matchExpressions';
  const labels = isRecord(matchLabels) ? matchLabels : selector;
  const keys = Object.keys(labels);
  if (keys.length === 0) return 'is empty';
  for (const key of keys) {
    const value = labels[key];
    if (!isLabelKey(key)) return `has the invalid label key ${quote(key)}`;
    if (value === '') return `has an empty value for ${quote(key)}`;
    if (typeof value !== 'string') return `has a value for ${quote(key)} that is not a string`;
    if (!isLabelValue(value)) return `has the invalid label value ${quote(value)}`;
  }
  return labels as Labels;
});

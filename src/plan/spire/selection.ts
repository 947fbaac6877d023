import { NAMESPACE_NAME_LABEL } from '../../api/names.js';
import { isStatic } from '../../model/entry-settings.js';
import { accepts, constraintsOf, type Constraint, type Constraints } from '../../syntax/label-selector.js';
import { NAMESPACE, POD_LABEL, valuesOf } from '../../syntax/selector.js';
import type { Unknown } from '../../syntax/template/value.js';
import { quote } from '../../text/quote.js';
import type { Declaration } from './declaration.js';
import type { Pod } from './pod.js';
import { remembered } from '../../model/remembered.js';
import type { Surroundings } from './surroundings.js';

// Label selectors, on labels of which some may be unknown.

/** What a selector asks of one label. */
export type Requirement = Constraint & { readonly key: string };

export interface Selection {
  readonly namespaces: readonly Requirement[];
  readonly pods: readonly Requirement[];
}

function requirementsOf(constraints: Constraints): Requirement[] {
  return Array.from(constraints, ([key, constraint]) => ({ key, ...constraint }));
}

/** A static entry has no label selectors, but its own selectors confine it in the same way. */
export const selectionOf = remembered((spec: Declaration['spec']): Selection => {
  if (!isStatic(spec)) {
    const [namespaces, pods] = [constraintsOf(spec.namespaceSelector), constraintsOf(spec.podSelector)];
    return { namespaces: requirementsOf(namespaces), pods: requirementsOf(pods) };
  }
  const names = valuesOf(spec.selectors, NAMESPACE).map((name) => ({
    matchLabels: { [NAMESPACE_NAME_LABEL]: name },
  }));
  const labels = valuesOf(spec.selectors, POD_LABEL).map((label) => {
    const [key = '', ...value] = label.split(':');
    return { matchLabels: { [key]: value.join(':') } };
  });
  return {
    namespaces: requirementsOf(constraintsOf(...names)),
    pods: requirementsOf(constraintsOf(...labels)),
  };
});

/** A label's value: `undefined` when it is not set, and `null` when not even that is known. */
export type LabelReader = (key: string) => string | Unknown | undefined | null;

export function podLabels({ metadata: { labels } }: Pod): LabelReader {
  return (key) => (labels && Object.hasOwn(labels, key) ? labels[key] : undefined);
}

export function namespaceLabels(name: string, { namespaces }: Pick<Surroundings, 'namespaces'>): LabelReader {
  const labels = namespaces?.get(name);
  return (key) => {
    if (key === NAMESPACE_NAME_LABEL) return name;
    if (!labels) return null;
    return Object.hasOwn(labels, key) ? labels[key] : undefined;
  };
}

/** Nothing when it is unknown. */
function isMet(requirement: Requirement, read: LabelReader): boolean | undefined {
  const { key, absent, only, except } = requirement;
  const value = read(key);
  if (typeof value !== 'object') return accepts(requirement, value);
  if ((only ?? except).size > 0) return undefined;
  // Only whether it is set matters.
  return value !== null || absent === !only ? !only : undefined;
}

/** Nothing when it is unknown. */
export function selects(requirements: readonly Requirement[], read: LabelReader): boolean | undefined {
  let verdict: true | undefined = true;
  for (const requirement of requirements) {
    const met = isMet(requirement, read);
    if (met === false) return false;
    verdict &&= met;
  }
  return verdict;
}

/** What a selector asks of the labels that are unknown. */
export function openPart(requirements: readonly Requirement[], read: LabelReader): string {
  return quote(spellSelector(requirements.filter((each) => isMet(each, read) === undefined)));
}

/** As kubectl and the API server spell a label selector. */
export function spellSelector(requirements: readonly Requirement[]): string {
  return requirements.flatMap(spell).join();
}

function spell({ key, absent, only, except }: Requirement): string[] {
  if (only) return [only.size === 0 ? `!${key}` : `${key} in (${[...only].join()})`];
  return [...(absent ? [] : [key]), ...(except.size > 0 ? [`${key} notin (${[...except].join()})`] : [])];
}

/** A clause for each label that does not fit, such as `label "app" is "db", not "web"`. */
export function misfits(requirements: readonly Requirement[], read: LabelReader): string[] {
  return requirements
    .filter((each) => isMet(each, read) === false)
    .map(({ key, only }) => {
      const value = read(key);
      const has = typeof value === 'string' ? quote(value) : value === undefined ? 'not set' : 'set';
      const wanted = only?.size
        ? `not ${[...only].slice(0, 3).map(quote).join(' or ')}`
        : 'which is excluded';
      return `label ${quote(key)} is ${has}, ${wanted}`;
    });
}

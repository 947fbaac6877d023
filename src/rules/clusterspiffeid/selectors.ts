import type { Inventory } from '../../inventory/inventory.js';
import { canonical, fill, toPattern } from '../../model/clusterspiffeid/pattern.js';
import type { Registration } from '../../model/clusterspiffeid/registration.js';
import { fixedValues, namespacesOf, POD_UID_SELECTOR } from '../../model/clusterspiffeid/scope.js';
import type { Problem } from '../../model/problem.js';
import { firstRepeat, selectorDefect } from '../../syntax/entry.js';
import { impossibleKey } from '../../syntax/label-selector.js';
import { quote } from '../../text/quote.js';
import { badSelector, refused } from '../spire/entry.js';
import { ignoredAmong } from '../spire/ignored-namespace.js';
import { selectsNothing, unmatchable } from '../spire/unmatchable.js';

// The rules about selectors with which no container gets the identity.

const FIELD = 'workloadSelectorTemplates';
/** From SPIRE's node attestors for Kubernetes. Only a static entry has a use for them. */
const NODE_SELECTOR = /^k8s_p?sat:/;

export function invalidSelectors({ item, spec, reach }: Registration): Problem[] {
  const templates = spec[FIELD] ?? [];
  const malformed = templates.flatMap((template, at) => {
    // Free text may hold the colon.
    const defect = selectorDefect(
      fill(toPattern(template), (found) => (/^\{\{[*?]/.test(found) ? 'x:x' : 'x')),
    );
    return defect ? badSelector(item, [FIELD, at], template, defect) : [];
  });
  const repeat = findRepeat(templates, fixedValues(reach));
  return repeat
    ? [...malformed, refused(item, [FIELD, repeat.at], repeat.complaint, 'Remove it.')]
    : malformed;
}

function findRepeat(
  templates: readonly string[],
  fixed: Registration['fixed'],
): { at: number; complaint: string } | undefined {
  if (templates.length === 0) return undefined;
  const added = fill(POD_UID_SELECTOR, fixed);
  const own = templates.map((each) => canonical(each, fixed));
  const repeated = firstRepeat([added, ...own]);
  if (repeated === undefined) return undefined;
  const at = own.lastIndexOf(repeated);
  const other = repeated === added ? 'the selector that the controller adds' : 'another selector';
  return { at, complaint: `${quote(templates[at] ?? '')} repeats ${other}` };
}

export function emptySelection({ item, spec, scope, reach, fixed }: Registration): Problem[] {
  const warn = (field: string, complaint: string): Problem[] => [
    selectsNothing(item, ['spec', field], complaint),
  ];
  const selectors = [
    ['podSelector', 'pods'],
    ['namespaceSelector', 'namespaces'],
  ] as const;
  for (const [field, part] of selectors) {
    const key = impossibleKey(reach[part]);
    // `In` without values is malformed, which is reported as that.
    const isMalformed = spec[field]?.matchExpressions?.some(
      ({ operator, values }) => operator === 'In' && !values?.length,
    );
    if (key === undefined) continue;
    return isMalformed
      ? []
      : warn(
          field,
          `matches nothing: no value of ${quote(key)} meets all that it asks. Every requirement must hold, so remove one.`,
        );
  }

  const templates = spec[FIELD] ?? [];
  const own = unmatchable(
    item,
    ['spec', FIELD],
    templates.map((template) => toPattern(template)),
  );
  if (own.length > 0) return own;
  const ofNode = templates.find((template) => NODE_SELECTOR.test(template));
  if (ofNode) {
    return warn(
      FIELD,
      `matches no workload: ${quote(ofNode)} selects an agent, not a container. Use one such as k8s:node-name.`,
    );
  }
  for (const [field, part] of selectors) {
    const key = impossibleKey(scope[part]);
    if (key === undefined) continue;
    const problems = warn(
      FIELD,
      `matches no workload: it disagrees with spec.${field} about ${quote(key)}. Correct one.`,
    );
    return problems.map((problem) => ({ ...problem, restsOn: [['spec', field]] }));
  }
  // The entries of the pods that could match are the very ones that SPIRE refuses.
  const repeat = !findRepeat(templates, fixedValues(reach)) && findRepeat(templates, fixed);
  return repeat
    ? warn(
        FIELD,
        `matches no workload: for any pod that could, ${repeat.complaint}, which SPIRE refuses. Remove it.`,
      )
    : [];
}

export function namespaceIgnored({ item, spec, scope }: Registration, { policy }: Inventory): Problem[] {
  const field = ['spec', spec.namespaceSelector ? 'namespaceSelector' : FIELD];
  return ignoredAmong(item, field, namespacesOf(scope) ?? [], spec.className, policy);
}

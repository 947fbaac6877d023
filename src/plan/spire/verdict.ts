import { ignoredBy } from '../../model/controller.js';
import { isStatic } from '../../model/entry-settings.js';
import { quote } from '../../text/quote.js';
import type { Subject } from './attestation.js';
import type { Declaration } from './declaration.js';
import { missOf, type Grant } from './identities.js';
import type { Pod } from './pod.js';
import { skipOf, type Miss, type Outcome } from './registrar.js';
import { misfits, namespaceLabels, podLabels, selectionOf } from './selection.js';
import type { Surroundings } from './surroundings.js';

/** All that was decided about one container. */
export interface Verdict {
  readonly subject: Subject;
  readonly outcomes: readonly Outcome[];
  readonly grants: readonly Grant[];
}

/** Every reason for which a declaration does not select a pod, in the controller's order. */
export function selectionMisses(declaration: Declaration, pod: Pod, surroundings: Surroundings): Miss[] {
  const { spec } = declaration;
  const { namespace } = pod.metadata;
  const { namespaces, pods } = selectionOf(spec);
  const skip = skipOf(declaration, surroundings.controller);
  const pattern = isStatic(spec) ? undefined : ignoredBy(surroundings.controller, namespace);
  const misses = (step: Miss['step'], reasons: string[]): Miss[] =>
    reasons.map((reason) => ({ step: isStatic(spec) ? 'selectors' : step, reason }));
  return [
    ...(skip ? [skip] : []),
    ...misses(
      'namespaceSelector',
      misfits(namespaces, namespaceLabels(namespace, surroundings)).map((each) => `the namespace's ${each}`),
    ),
    ...misses(
      'ignoreNamespaces',
      pattern === undefined ? [] : [`the controller ignores namespaces that match ${quote(pattern)}`],
    ),
    ...misses(
      'podSelector',
      misfits(pods, podLabels(pod)).map((each) => `the pod's ${each}`),
    ),
  ];
}

/** The step at which a declaration fell out on its way to a container. Nothing if it did not. */
export function whyNot(
  declaration: Declaration,
  { subject, outcomes, grants }: Verdict,
  surroundings: Surroundings,
): Miss | undefined {
  const outcome = outcomes.find((each) => each.declaration === declaration);
  return outcome
    ? missOf(outcome, grants, subject)
    : selectionMisses(declaration, subject.pod, surroundings)[0];
}

import { isDeepStrictEqual } from 'node:util';
import type { BindingStatus, Condition, FailureCondition } from '../api/binding.js';
import type { KubeEvent } from '../kube/events.js';
import { isRendered, type Identity } from '../model/binding/identity.js';
import type { Binding } from '../model/objects.js';
import type { Policy } from '../model/policy.js';
import { describe, type Problem } from '../model/problem.js';
import type { Failure } from './assessment.js';

const FAILURE_CONDITIONS: readonly FailureCondition[] = [
  'Conflict',
  'InvalidRef',
  'UnsafeSelector',
  'RenderFailure',
];

export interface Outcome {
  failure: Failure | undefined;
  warnings: readonly Problem[];
}

/** A merge patch: `null` clears a field. */
export type StatusPatch = { [Field in keyof BindingStatus]?: BindingStatus[Field] | null };

/** Nothing when the stored status is right. */
export function statusPatch(
  identity: Identity,
  outcome: Outcome,
  policy: Policy,
  now: Date,
): StatusPatch | undefined {
  const { binding, mode } = identity;
  const { failure, warnings } = outcome;
  const issued = !failure && isRendered(identity) ? identity : undefined;
  const patch: StatusPatch = {
    conditions: conditionsOf(binding, failure, now),
    trustDomain: policy.trustDomain ?? null,
    clusterSPIFFEIDClassName: policy.className || null,
    fingerprint: (identity.complete && identity.selection?.fingerprint) || null,
    warnings: warnings.length > 0 ? warnings.map(({ code }) => code) : null,
    computedSpiffeIDs: issued ? [{ mode, spiffeID: issued.spiffeId }] : null,
    renderedSelectors: issued ? [{ spiffeID: issued.spiffeId, selectors: issued.selectors }] : null,
  };
  // These describe the output that is kept, so they stay as they were written.
  if (failure?.keepsOutputs) {
    for (const field of [
      'computedSpiffeIDs',
      'renderedSelectors',
      'trustDomain',
      'clusterSPIFFEIDClassName',
    ] as const) {
      delete patch[field];
    }
  }
  const stored: Record<string, unknown> = { ...binding.status };
  const isCurrent = Object.entries(patch).every(([field, value]) =>
    isDeepStrictEqual(stored[field] ?? null, value),
  );
  return isCurrent ? undefined : patch;
}

function conditionsOf({ status, generation }: Binding, failure: Failure | undefined, now: Date): Condition[] {
  const stored = status.conditions ?? [];
  function condition(type: string, isTrue: boolean, reason: string, message: string): Condition {
    const value = isTrue ? 'True' : 'False';
    const since = stored.find((each) => each.type === type && each.status === value)?.lastTransitionTime;
    const lastTransitionTime = since ?? now.toISOString().replace(/\.\d+Z$/, 'Z');
    return { type, status: value, reason, message, observedGeneration: generation, lastTransitionTime };
  }
  const ours = [
    condition('Ready', !failure, failure?.reason ?? 'Reconciled', failure?.message ?? ''),
    ...FAILURE_CONDITIONS.map((type) =>
      failure?.condition === type
        ? condition(type, true, failure.reason, failure.message)
        : condition(type, false, 'Resolved', ''),
    ),
  ];
  return [...ours, ...stored.filter(({ type }) => !ours.some((each) => each.type === type))];
}

export function isInConflict({ status }: Binding): boolean {
  return status.conditions?.some((each) => each.type === 'Conflict' && each.status === 'True') ?? false;
}

/** Events mark what differs from the stored status, so a restart repeats none. */
export function eventsOf(binding: Binding, { failure, warnings }: Outcome): KubeEvent[] {
  const events = warnings
    .filter(({ code }) => !binding.status.warnings?.includes(code))
    .map(({ code, message }): KubeEvent => ({ type: 'Warning', reason: code, message }));
  if (failure?.condition === 'Conflict') {
    if (!isInConflict(binding)) {
      events.push({ type: 'Warning', reason: failure.reason, message: failure.message });
    }
  } else if (isInConflict(binding)) {
    const message = `${describe(binding)} no longer collides with another binding.`;
    events.push({ type: 'Normal', reason: 'IdentityCollisionResolved', message });
  }
  return events;
}

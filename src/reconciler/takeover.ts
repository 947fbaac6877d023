import type { ClusterSpiffeIdSpec } from '../api/clusterspiffeid.js';
import type { Identity } from '../model/binding/identity.js';
import { isKleyms } from '../model/binding/output.js';
import { readyCondition, type Binding, type ClusterSpiffeId } from '../model/objects.js';
import type { Policy } from '../model/policy.js';
import { describe } from '../model/problem.js';
import { splitId } from '../syntax/spiffe-id.js';
import { quote } from '../text/quote.js';
import type { Failure } from './assessment.js';

const REASON = 'TakeoverMismatch';

/** Installing us changes no ID that kleym issued. This says why such an output is left as it is. */
export function takeoverMismatch(
  identity: Identity,
  outputs: readonly ClusterSpiffeId[],
  failure: Failure | undefined,
  policy: Policy,
): Failure | undefined {
  const output = outputs.find(isKleyms);
  if (!output?.spec || failure?.keepsOutputs) return undefined;
  if (failure && (wouldKleymRevoke(failure) || !wasReady(identity.binding))) return undefined;

  const fixes = [flagsToKeep(output.spec, policy), editToKeep(output.spec, identity)].filter(Boolean);
  if (fixes.length === 0 && !failure) return undefined;
  const message = [
    `kleym's ${describe(output)} is kept as it is, because svidgate ${failure ? 'cannot render this binding' : 'would change it'}.`,
    ...fixes,
    failure && !isPoolOnlyInAllButName(identity)
      ? `This has to be fixed: ${failure.reason}: ${failure.message}`
      : '',
    'Deleting that object gives up its identity.',
  ];
  return { reason: REASON, keepsOutputs: true, message: message.filter(Boolean).join(' ') };
}

function wouldKleymRevoke({ condition, reason }: Failure): boolean {
  return condition === 'Conflict' || /NotFound$|CRDMissing$/.test(reason);
}

function flagsToKeep({ spiffeIDTemplate, className = '' }: ClusterSpiffeIdSpec, policy: Policy): string {
  const { domain } = splitId(spiffeIDTemplate);
  const flags = [
    ...(domain === policy.trustDomain ? [] : [`--trust-domain=${quote(domain)}`]),
    ...(className === (policy.className ?? '') ? [] : [`--clusterspiffeid-class-name=${quote(className)}`]),
  ];
  return flags.length > 0 ? `Start svidgate with ${flags.join(' ')}.` : '';
}

function editToKeep({ spiffeIDTemplate: issued }: ClusterSpiffeIdSpec, identity: Identity): string {
  if (identity.spiffeId && splitId(identity.spiffeId).path === splitId(issued).path) return '';
  const mode = isPoolOnlyInAllButName(identity) ? 'spec.mode to PoolOnly and ' : '';
  return `To keep its ID, set ${mode}spec.spiffeIDTemplate to ${quote(issued)}.`;
}

/** kleym v0.10 and v0.11 have no mode, no objective and no container. */
function isPoolOnlyInAllButName({ problems }: Identity): boolean {
  const codes = problems.map(({ code }) => code);
  return codes.includes('MissingObjectiveRef') && codes.includes('MissingContainerDiscriminator');
}

/** Whether the output still stands for the binding as it is now. One that we have kept outlasts edits. */
function wasReady(binding: Binding): boolean {
  const { generation } = binding;
  const ready = readyCondition(binding);
  if (!ready || [REASON, 'UnreadableAPIVersion', 'WaitingForHandover'].includes(ready.reason)) return true;
  return ready.status === 'True' && (ready.observedGeneration ?? generation) === generation;
}

import type { Logger } from 'pino';
import { hasApplier } from '../api/object.js';
import { Refusal, unavailable } from '../api/refusal.js';
import { BINDINGS, findInput, SELECTING, type Resource } from '../api/resources.js';
import type { Submission } from '../ledger/submission.js';
import { isSameSpec } from '../model/same-spec.js';
import { hasKnownFields, readItem, type Binding, type ClusterSpiffeId, type Item } from '../model/objects.js';
import { changesOwnership, managedResource } from '../rules/clusterspiffeid/managed.js';
import { toFindings } from '../rules/finding.js';
import type { Verdict } from '../rules/judge.js';
import { quote } from '../text/quote.js';
import type { Caller } from './callers.js';
import { ALLOW, fromRefusal, fromVerdict, soften, type Decision } from './decision.js';
import type { AdmissionRequest } from './review.js';

export interface ValidateOptions {
  /** Throws a `Refusal` when it has no verdict within the time given. */
  judge: (write: Submission, budgetMs: number) => Verdict | Promise<Verdict>;
  enforcement: 'deny' | 'warn';
  /** Whether pools and objectives are refused, like bindings, when they cannot be judged. */
  failClosed: boolean;
  /** The one user who may write managed ClusterSPIFFEIDs. Absent when that is not for us to say. */
  owner: { username: string | undefined } | undefined;
  log: Logger;
}

/** How a review reached us. */
export interface Delivery {
  caller: Caller;
  budgetMs: number;
}

/** Decides one request. It never throws. */
export async function validate(
  request: AdmissionRequest,
  delivery: Delivery,
  validation: ValidateOptions,
): Promise<Decision> {
  if (request.operation === 'CONNECT') return ALLOW;
  const resource = findInput(request.kind.group ?? '', request.kind.kind);
  if (!resource) {
    return { ...ALLOW, warnings: [`svidgate has no rules for the kind ${quote(request.kind.kind)}`] };
  }

  let decision: Decision;
  try {
    decision = fromVerdict(await verdictOn(request, resource, delivery, validation));
  } catch (error) {
    if (!(error instanceof Refusal)) validation.log.error({ err: error, uid: request.uid }, 'internal error');
    const refusal = error instanceof Refusal ? error : unavailable('internal error');
    decision = fromRefusal(refusal);
    if (refusal.mayFailOpen && failsOpen(request, resource, validation)) {
      return soften(decision, 'allow');
    }
  }
  // Whether its namespace is being deleted was not looked up.
  if (delivery.caller.pod && request.operation === 'DELETE') return soften(decision, 'allow');
  return validation.enforcement === 'warn' ? soften(decision, 'warn') : decision;
}

/** What passes when we are down also passes when we cannot judge. */
function failsOpen(
  { operation }: AdmissionRequest,
  resource: Resource,
  { failClosed }: ValidateOptions,
): boolean {
  return operation === 'DELETE' || !(failClosed ? SELECTING : [BINDINGS]).includes(resource);
}

const CLEAN: Verdict = { findings: [] };

function verdictOn(
  request: AdmissionRequest,
  resource: Resource,
  { caller, budgetMs }: Delivery,
  validation: ValidateOptions,
): Verdict | Promise<Verdict> {
  const object = request.object ?? undefined;
  const { version = resource.version } = request.kind;
  if (version !== resource.version && !hasKnownFields(readItem(resource, object ?? request.oldObject))) {
    throw new Refusal(
      'Unavailable',
      `svidgate cannot read version ${quote(version)} of ${resource.name}. Use ${resource.version}.`,
    );
  }
  const old = (request.operation !== 'CREATE' && request.oldObject) || undefined;
  const before = old && readItem(resource, old, request.namespace);
  const submit = (item: Item, special?: 'delete' | 'restore'): Verdict | Promise<Verdict> => {
    const submission: Submission = {
      item,
      before,
      isDelete: special === 'delete',
      isRestore: special === 'restore',
      isUnenforced: validation.enforcement === 'warn',
      dryRun: request.dryRun ?? false,
      // The review's options look like those of a plain create. Only the field managers tell.
      isApply: hasApplier(object?.metadata),
      peer: caller.address,
      isUntrusted: caller.pod !== undefined,
      failsOpen: failsOpen(request, resource, validation),
    };
    return validation.judge(submission, budgetMs);
  };
  if (request.operation === 'DELETE') {
    return before && !before.deleting ? submit(before, 'delete') : CLEAN;
  }

  const item = readItem(resource, object, request.namespace);
  if (item.kind === 'ClusterSPIFFEID' && validation.owner) {
    const { username } = validation.owner;
    if (username !== undefined && username === request.userInfo?.username) return CLEAN;
    if (!before && item.owner !== undefined) return submit(item, 'restore');
    const problems = managedResource(
      item,
      before as ClusterSpiffeId | undefined,
      changesOwnership(object ?? {}, old),
    );
    if (problems.length > 0) return { findings: toFindings(item, problems) };
  }
  // So that a broken object can always be relabelled, or have its finalizer removed.
  const keepsSpec = before && isSameSpec(resource, item.spec ?? object?.spec, before.spec ?? old?.spec);
  return keepsSpec && !endsHandover(item, before) ? CLEAN : submit(item);
}

function endsHandover(item: Item, before: Item): boolean {
  const { replaces } = before as Binding;
  return item.spec !== undefined && replaces !== undefined && replaces !== (item as Binding).replaces;
}

import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { Refusal, unavailable } from '../api/refusal.js';
import { BINDINGS, findInput, type Resource } from '../api/resources.js';
import { readItem, type ClusterSpiffeId } from '../model/objects.js';
import { changesOwnership, managedResource } from '../rules/clusterspiffeid/managed.js';
import { toFindings } from '../rules/finding.js';
import type { Verdict, Write } from '../rules/judge.js';
import { quote } from '../text/quote.js';
import { ALLOW, fromRefusal, fromVerdict, soften, type Decision } from './decision.js';
import type { AdmissionRequest } from './review.js';

export interface ValidateOptions {
  /** Throws a `Refusal` when it has no verdict within the time given. */
  judge: (write: Write, budgetMs: number) => Verdict | Promise<Verdict>;
  enforcement: 'deny' | 'warn';
  /** The one user who may write managed ClusterSPIFFEIDs. Absent when that is not for us to say. */
  owner: { username: string | undefined } | undefined;
  log: Logger;
}

/** Decides one request. It never throws. */
export async function validate(
  request: AdmissionRequest,
  budgetMs: number,
  validation: ValidateOptions,
): Promise<Decision> {
  if (request.operation !== 'CREATE' && request.operation !== 'UPDATE') return ALLOW;
  const resource = findInput(request.kind.group ?? '', request.kind.kind);
  if (!resource) {
    return { ...ALLOW, warnings: [`svidgate has no rules for the kind ${quote(request.kind.kind)}`] };
  }

  let decision: Decision;
  try {
    decision = fromVerdict(await verdictOn(request, resource, budgetMs, validation));
  } catch (error) {
    if (!(error instanceof Refusal)) validation.log.error({ err: error, uid: request.uid }, 'internal error');
    const refusal = error instanceof Refusal ? error : unavailable('internal error');
    decision = fromRefusal(refusal);
    // Other people's kinds pass when we cannot judge, just as they do when we are down.
    if (refusal.code === 'Unavailable' && resource !== BINDINGS) return soften(decision, 'allow');
  }
  return validation.enforcement === 'warn' ? soften(decision, 'warn') : decision;
}

const CLEAN: Verdict = { findings: [] };

function verdictOn(
  request: AdmissionRequest,
  resource: Resource,
  budgetMs: number,
  validation: ValidateOptions,
): Verdict | Promise<Verdict> {
  const object = request.object ?? undefined;
  const old = (request.operation === 'UPDATE' && request.oldObject) || undefined;
  const item = readItem(resource, object, request.namespace);
  const before = old && readItem(resource, old, request.namespace);

  if (item.kind === 'ClusterSPIFFEID' && validation.owner) {
    const { username } = validation.owner;
    if (username !== undefined && username === request.userInfo?.username) return CLEAN;
    const problems = managedResource(
      item,
      before as ClusterSpiffeId | undefined,
      changesOwnership(object ?? {}, old),
    );
    if (problems.length > 0) return { findings: toFindings(item, problems) };
  }
  // So that a broken object can always be relabelled, or have its finalizer removed.
  if (before && isDeepStrictEqual(item.spec ?? object?.spec, before.spec ?? old?.spec)) return CLEAN;
  return validation.judge({ item, before, dryRun: request.dryRun ?? false }, budgetMs);
}

import { keyOf } from '../../api/object.js';
import type { Change } from '../../inventory/changes.js';
import { fieldProblem, NAMESPACE_FIELD, type Problem } from '../../model/problem.js';
import { splitId } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';

/** The path that SPIRE's installers give to a service account, and anything below it. */
const ACCOUNT_PATH = /^\/ns\/([^/]+)\/sa\/([^/]+)/;

/** A custom ID that is another service account's. One that was stored already blocks no edit. */
export function borrowedId({ before, after }: Change): Problem[] {
  const { binding, spiffeId, serviceAccount, problems } = after;
  if (!binding.spec?.spiffeIDTemplate || !spiffeId || !serviceAccount) return [];
  const [, namespace, account = ''] = ACCOUNT_PATH.exec(splitId(spiffeId).path) ?? [];
  if (!namespace || (namespace === binding.namespace && account === serviceAccount)) return [];
  if (problems.some(({ code }) => code === 'ForeignSPIFFEID')) return [];

  const complaint =
    `yields ${quote(spiffeId)}, which belongs to service account ${quote(keyOf(namespace, account))}, but the ` +
    `binding selects ${quote(serviceAccount)}. Use its own service account's name, or a path without /sa/.`;
  const problem = {
    ...fieldProblem('IdentityImpersonation', binding, ['spec', 'spiffeIDTemplate'], complaint),
    restsOn: namespace === binding.namespace ? [] : [NAMESPACE_FIELD],
  };
  const wasStored = before?.spiffeId === spiffeId && before.serviceAccount === serviceAccount;
  return [wasStored ? { ...problem, severity: 'warning' } : problem];
}

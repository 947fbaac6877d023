import type { Path } from '../../api/schema.js';
import type { Inventory } from '../../inventory/inventory.js';
import type { Identity } from '../../model/binding/identity.js';
import { mayShareController, shareController } from '../../model/clusterspiffeid/classes.js';
import { isConstant, UNREAD } from '../../model/clusterspiffeid/pattern.js';
import { handles } from '../../model/controller.js';
import type { Item, SpireItem } from '../../model/objects.js';
import { describe, fieldProblem, type Problem } from '../../model/problem.js';
import { splitId } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';

// What an ID must not be, whichever kind issues it.

export function badId(item: Item, field: Path, written: string, defect: string): Problem {
  const complaint = `${quote(written)} yields an ID that ${defect}. SPIRE will issue nothing for it.`;
  return fieldProblem('InvalidSPIFFEID', item, field, complaint);
}

/** An error only when we were told both the trust domain and that this class belongs to it. */
export function foreignDomain(
  item: SpireItem,
  field: Path,
  written: string,
  domain: string,
  { policy, registrations }: Inventory,
): Problem[] {
  const { controller } = policy;
  const { className = '' } = item.spec ?? {};
  const trustDomain = policy.trustDomain ?? controller?.trustDomain;
  if (!trustDomain || domain === trustDomain) return [];
  const isOurs = className === (policy.className ?? '') || (controller && handles(controller, className));
  const isOnlyClass =
    !controller && !policy.className && !registrations.withClass((each) => each !== className, item);
  if (!isOurs && !isOnlyClass) return [];
  const problem = badId(item, field, written, `is outside the trust domain ${quote(trustDomain)}`);
  const severity = isOurs && policy.trustDomain && domain !== controller?.trustDomain ? 'error' : 'warning';
  return [{ ...problem, severity }];
}

/** `item` issues the ID of the binding `owner`. */
export function impersonates(
  item: SpireItem,
  field: Path,
  owner: Identity | undefined,
  { policy }: Inventory,
): Problem[] {
  const spec: { className?: string } = item.spec ?? {};
  if (!owner?.spiffeId || !mayShareController(spec, policy)) return [];
  // A spelled-out ID does its harm in whichever controller takes the object. Any other needs ours.
  const isSpelled =
    item.kind !== 'ClusterSPIFFEID' ||
    isConstant(splitId(item.spec?.spiffeIDTemplate ?? '').domain || UNREAD);
  const isIgnored = !spec.className && !mayShareController(spec, policy, policy);
  const isProven = shareController(spec, policy, policy) || (isSpelled && !isIgnored);
  const problem = impersonationProblem(item, owner.binding, owner.spiffeId);
  return [{ ...problem, severity: isProven ? 'error' : 'warning', related: [owner.binding], field }];
}

export function impersonationProblem(issuer: Item, binding: Item, id: string): Problem {
  const message =
    `${describe(issuer)} issues ${quote(id)}, which is the identity of ${describe(binding)}. ` +
    'Give it another ID, or remove it and let the binding issue this one.';
  return { code: 'IdentityImpersonation', message };
}

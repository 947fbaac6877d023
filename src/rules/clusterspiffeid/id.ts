import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { fill, isConstant, UNREAD } from '../../model/clusterspiffeid/pattern.js';
import {
  namespacesOf,
  shareController,
  type Registration,
} from '../../model/clusterspiffeid/registration.js';
import type { Item } from '../../model/objects.js';
import { describe, fieldProblem, type Problem } from '../../model/problem.js';
import { idDefect, splitId } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';
import { invalidTemplate } from './templates.js';

// The rules about the ID that a ClusterSPIFFEID issues.

const FIELD = ['spec', 'spiffeIDTemplate'];

export function invalidId({ item, spec, id }: Registration, { policy }: Inventory): Problem[] {
  const sample = friendliestId(id);
  if (!sample) return [];
  const isOurs = (spec.className ?? '') === (policy.className ?? '') && isConstant(splitId(id).domain);
  const defect = idDefect(sample, isOurs ? policy.trustDomain : undefined);
  if (!defect) return [];
  const complaint = `${quote(spec.spiffeIDTemplate)} yields an ID that ${defect}. SPIRE will issue nothing for it.`;
  return [fieldProblem('InvalidSPIFFEID', item, FIELD, complaint)];
}

/** The ID of the most obliging pod. Free text could complete anything, so only what precedes it counts. */
function friendliestId(pattern: string): string | undefined {
  const [start = '', ...free] = pattern.split(/\{\{[*?]/);
  const sample = fill(start, () => 'x');
  if (free.length === 0) return sample;
  return /^.*:\/\/.*\//.test(sample) ? `${sample}x` : undefined;
}

export function impersonation({ item, spec, id }: Registration, inventory: Inventory): Problem[] {
  if (!shareController(spec.className, inventory.policy.className)) return [];
  const [owner] = take(inventory.bySpiffeId.get(id), 1);
  return owner
    ? [{ ...impersonationProblem(item, owner.binding, id), related: [owner.binding], field: FIELD }]
    : [];
}

export function impersonationProblem(issuer: Item, binding: Item, id: string): Problem {
  const message =
    `${describe(issuer)} issues ${quote(id)}, which is the identity of ${describe(binding)}. ` +
    'Give it another ID, or remove it and let the binding issue this one.';
  return { code: 'IdentityImpersonation', message };
}

export function ambiguousIdentity(registration: Registration): Problem[] {
  const { item, id } = registration;
  const usesPod = /\{\{\*?Pod(?:Meta|Spec)\./.test(id);
  const isUnique = /\{\{\*?PodMeta\.(?:Get)?(?:Namespace|UID)\}\}/.test(id);
  if (!usesPod || isUnique || id.includes(UNREAD) || namespacesOf(registration)?.length === 1) return [];
  // A misspelled field may be the very namespace that we are missing.
  if (invalidTemplate(registration).length > 0) return [];
  const complaint =
    'is built from pod data without the namespace, so a pod in one namespace can take the ID of a pod in ' +
    'another. Add {{ .PodMeta.Namespace }}, or select a single namespace.';
  return [fieldProblem('AmbiguousIdentity', item, FIELD, complaint)];
}

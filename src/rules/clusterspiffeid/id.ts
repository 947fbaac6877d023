import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { isFreeText, renderingOf, sampleOf } from '../../model/clusterspiffeid/any-pod.js';
import { isConstant, POD_SERVICE_ACCOUNT } from '../../model/clusterspiffeid/pattern.js';
import { constantIds, type Registration } from '../../model/clusterspiffeid/registration.js';
import type { ClusterSpiffeId } from '../../model/objects.js';
import type { Problem } from '../../model/problem.js';
import { idDefect, splitId, UNKNOWN_TRUST_DOMAIN } from '../../syntax/spiffe-id.js';
import type { Rendering } from '../../syntax/template/execute.js';
import { badId, foreignDomain, impersonates } from '../spire/issued-id.js';

// The rules about the ID that a ClusterSPIFFEID issues.

export const ID_FIELD = ['spec', 'spiffeIDTemplate'];

const SPLIT_KEY =
  'holds "<no value>", because a key with dots has to be read as in {{ index .PodMeta.Labels "a.b" }}';

export function invalidId({ item, spec, id }: Registration, inventory: Inventory): Problem[] {
  const template = spec.spiffeIDTemplate;
  const { parts } = renderingOf(spec, template);
  if (!template || !parts) return [];
  const defect = idDefect(friendliestId(parts), undefined);
  if (defect) {
    const isKeySplit =
      sampleOf(parts).includes('<no value>') && /\.(?:Labels|Annotations)\.\w+\./.test(template);
    return [badId(item, ID_FIELD, template, isKeySplit ? SPLIT_KEY : defect)];
  }
  const { domain } = splitId(id);
  if (!domain || !isConstant(domain) || domain.includes(UNKNOWN_TRUST_DOMAIN)) return [];
  return foreignDomain(item as ClusterSpiffeId, ID_FIELD, template, domain, inventory);
}

/** The ID of the most obliging pod. */
function friendliestId(parts: Rendering['parts']): string {
  const free = parts.findIndex(isFreeText);
  if (free < 0) return sampleOf(parts);
  const [start, rest] = [sampleOf(parts.slice(0, free)), sampleOf(parts.slice(free))];
  // Free text before the path can supply whatever is missing up to there.
  if ('spiffe://'.startsWith(start)) return `spiffe://x/${rest.replace(/:/g, '').replace(/\/+/g, '/')}`;
  return splitId(start).path ? start + rest : `${start}x/${rest}`;
}

export function impersonation(registration: Registration, inventory: Inventory): Problem[] {
  const { item, spec, fixed } = registration;
  // A binding may take the ID of its own service account, which that account's pods have by right.
  const account = spec.spiffeIDTemplate.includes('ServiceAccount') ? fixed(POD_SERVICE_ACCOUNT) : undefined;
  const [owner] = constantIds(registration, inventory.policy).flatMap((each) =>
    take(inventory.bySpiffeId.get(each), 1, ({ serviceAccount }) => !account || serviceAccount !== account),
  );
  return impersonates(item as ClusterSpiffeId, ID_FIELD, owner, inventory);
}

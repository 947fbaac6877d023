import type { FederationSpec } from '../../api/federation.js';
import { isRecord } from '../../api/object.js';
import type { Path } from '../../api/schema.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { shareController } from '../../model/clusterspiffeid/classes.js';
import type { Federation } from '../../model/objects.js';
import { describe, fieldProblem, type Problem } from '../../model/problem.js';
import { domainOf, parentIdDefect, splitId } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';
import { notATrustDomain } from './entry.js';
import { MAX_COMPARED } from './pair-problems.js';

// The rules about a ClusterFederatedTrustDomain.

export interface Federated {
  readonly item: Federation;
  readonly spec: FederationSpec;
}

const ENDPOINT_ID = ['bundleEndpointProfile', 'endpointSPIFFEID'];

/** What SPIRE's controller cannot parse. */
export function invalidFederation({ item, spec }: Federated): Problem[] {
  const invalid = (field: Path, complaint: string | undefined): Problem[] =>
    complaint ? [fieldProblem('InvalidSpec', item, ['spec', ...field], complaint)] : [];
  return [
    ...notATrustDomain(item, ['trustDomain'], spec.trustDomain),
    ...invalid(['bundleEndpointURL'], urlComplaint(spec.bundleEndpointURL)),
    ...invalid(ENDPOINT_ID, endpointComplaint(spec.bundleEndpointProfile)),
    ...invalid(['trustDomainBundle'], bundleComplaint(spec.trustDomainBundle)),
  ];
}

/** The URL is not quoted, since it may hold a password. */
function urlComplaint(url: string): string | undefined {
  const [, authority] = /^https:\/\/([^/?#]*)/i.exec(url) ?? [];
  if (!authority) return 'must start with https:// and a host.';
  if (authority.includes('@')) return 'holds a user name. Remove it.';
  return /^(?:\[.*\]|[^\s:{}|\\^`]*)(?::\d*)?$/.test(authority)
    ? undefined
    : 'has a malformed host or port. Correct it.';
}

function endpointComplaint({
  type,
  endpointSPIFFEID: id,
}: FederationSpec['bundleEndpointProfile']): string | undefined {
  if (type === 'https_web') return id && 'does not go with the profile https_web. Remove it.';
  if (!id) return "is required for the profile https_spiffe. Give the endpoint server's ID.";
  // This ID needs no path.
  const defect = parentIdDefect(splitId(id).path ? id : `${id}/x`, undefined);
  return defect && `${quote(id)} ${defect}. Correct it.`;
}

function bundleComplaint(bundle: string | undefined): string | undefined {
  if (!bundle) return undefined;
  try {
    const parsed: unknown = JSON.parse(bundle);
    if (isRecord(parsed) && Array.isArray(parsed.keys)) return undefined;
  } catch {
    // Most often it is PEM.
  }
  return 'is no SPIFFE bundle. Use the JSON that "spire-server bundle show -format spiffe" prints.';
}

/** Only a warning: someone may have set the bundle on the server by hand. */
export function missingBundle({ item, spec }: Federated): Problem[] {
  const { type, endpointSPIFFEID = '' } = spec.bundleEndpointProfile;
  const servesItself =
    type === 'https_spiffe' && splitId(endpointSPIFFEID).domain === domainOf(spec.trustDomain);
  if (!servesItself || spec.trustDomainBundle) return [];
  const complaint =
    'is not set, and SPIRE cannot authenticate an https_spiffe endpoint without a first bundle of its trust domain. ' +
    'Set it, unless the server has that bundle already.';
  return [fieldProblem('MissingBundle', item, ['spec', 'trustDomainBundle'], complaint)];
}

export function duplicateFederation(
  { item, spec }: Federated,
  { registrations, policy }: Inventory,
): Problem[] {
  const code = 'DuplicateFederation';
  const domain = domainOf(spec.trustDomain);
  const other = take(registrations.federations.get(domain), MAX_COMPARED).find(
    ({ name, allow, spec: theirs = {} }) =>
      name !== item.name && !allow.includes(code) && shareController(spec, theirs, policy),
  );
  if (!other) return [];
  const message = `${describe(item)} names ${quote(domain)}, as ${describe(other)} does, and SPIRE's controller ignores the newer one. Keep one.`;
  return [{ code, message, related: [other], field: ['spec', 'trustDomain'] }];
}

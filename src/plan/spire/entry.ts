import { readSettings, ttlsOf } from '../../model/entry-settings.js';
import { dnsNameDefect, hintDefect, firstRepeat, ttlDefect } from '../../syntax/entry.js';
import { idDefect } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';
import type { Declaration } from './declaration.js';
import { remembered } from '../../model/remembered.js';
import type { Surroundings } from './surroundings.js';

/** What was rendered for one pod. The selectors lack the `k8s:pod-uid` that the controller adds. */
export interface Entry {
  readonly spiffeID: string;
  readonly selectors: readonly string[];
  readonly dnsNames: readonly string[];
  /** For judging it: the same, with a harmless letter for whatever is unknown. */
  readonly sample: { readonly spiffeID: string; readonly dnsNames: readonly string[] };
}

export const settingsOf = remembered(readSettings);

/** Why the server refuses every entry of this declaration. */
export const settingsRefusal = remembered((spec: Declaration['spec']): string | undefined => {
  const ttl = ttlsOf(spec).find(ttlDefect);
  if (ttl) return `the TTL ${quote(ttl)} ${ttlDefect(ttl)}`;
  const defect = hintDefect(spec.hint ?? '');
  return defect && `the hint ${defect}`;
});

/** The trust domains that it federates with, and that the server is not known to have a bundle for. */
export function missingBundles({ spec }: Declaration, { controller, bundles }: Surroundings): string[] {
  return settingsOf(spec).federatesWith.filter(
    (each) => each !== controller.trustDomain && !bundles?.has(each),
  );
}

/** Why SPIRE's server refuses the entry. `implied` are the selectors that the controller adds. */
export function refusalOf(
  declaration: Declaration,
  { spiffeID, selectors, sample }: Entry,
  implied: readonly string[],
  surroundings: Surroundings,
): string | undefined {
  const defect = idDefect(sample.spiffeID, surroundings.controller.trustDomain);
  if (defect) return `the ID ${quote(spiffeID)} ${defect}`;
  const repeated = selectors.length > 0 ? firstRepeat([...implied, ...selectors]) : undefined;
  if (repeated) return `the selector ${quote(repeated)} is repeated`;
  const name = sample.dnsNames.find(dnsNameDefect);
  if (name !== undefined) return `the DNS name ${quote(name)} ${dnsNameDefect(name)}`;
  const [domain] = surroundings.bundles ? missingBundles(declaration, surroundings) : [];
  if (domain) {
    return `it federates with ${quote(domain)}, for which the controller has no valid ClusterFederatedTrustDomain`;
  }
  return settingsRefusal(declaration.spec);
}

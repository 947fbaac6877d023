import { dnsNameDefect, hintDefect, repeatedSelector, ttlDefect, ttlSeconds } from '../syntax/entry.js';
import { idDefect } from '../syntax/spiffe-id.js';
import { quote } from '../text/quote.js';
import { isStatic, type Declaration } from './declaration.js';
import { domainOf, ttlsOf } from './parse.js';
import { remembered } from './remembered.js';
import type { Surroundings } from './surroundings.js';

/** What an entry has from its declaration alone. TTLs are in seconds, and 0 is the server's default. */
export interface Settings {
  readonly hint: string;
  readonly ttl: number;
  readonly jwtTtl: number;
  readonly federatesWith: readonly string[];
  readonly admin: boolean;
  readonly downstream: boolean;
  readonly autoPopulateDNSNames: boolean;
}

/** What was rendered for one pod. The selectors lack the `k8s:pod-uid` that the controller adds. */
export interface Entry {
  readonly spiffeID: string;
  readonly selectors: readonly string[];
  readonly dnsNames: readonly string[];
  /** For judging it: the same, with a harmless letter for whatever is unknown. */
  readonly sample: { readonly spiffeID: string; readonly dnsNames: readonly string[] };
}

export const settingsOf = remembered((spec: Declaration['spec']): Settings => {
  const [ttl, jwtTtl] = ttlsOf(spec);
  return {
    hint: spec.hint ?? '',
    ttl: ttlSeconds(ttl),
    jwtTtl: ttlSeconds(jwtTtl),
    federatesWith: [...new Set(spec.federatesWith?.map(domainOf))].sort(),
    admin: spec.admin ?? false,
    downstream: spec.downstream ?? false,
    autoPopulateDNSNames: !isStatic(spec) && (spec.autoPopulateDNSNames ?? false),
  };
});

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
  const repeated = selectors.length > 0 ? repeatedSelector([...implied, ...selectors]) : undefined;
  if (repeated) return `the selector ${quote(repeated)} is repeated`;
  const name = sample.dnsNames.find(dnsNameDefect);
  if (name !== undefined) return `the DNS name ${quote(name)} ${dnsNameDefect(name)}`;
  const [domain] = surroundings.bundles ? missingBundles(declaration, surroundings) : [];
  if (domain) {
    return `it federates with ${quote(domain)}, for which the controller has no ClusterFederatedTrustDomain`;
  }
  return settingsRefusal(declaration.spec);
}

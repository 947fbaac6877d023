import { hash } from 'node:crypto';
import type { ClusterSpiffeIdSpec } from '../api/clusterspiffeid.js';
import type { StaticEntrySpec } from '../api/static-entry.js';
import { ttlSeconds } from '../syntax/entry.js';
import { domainOf } from '../syntax/spiffe-id.js';
import { remembered } from './remembered.js';

/** What SPIRE's controller makes entries from. */
export type EntrySpec = ClusterSpiffeIdSpec | StaticEntrySpec;

/** What an entry has from its spec alone. TTLs are in seconds, and 0 is the server's default. */
export interface Settings {
  readonly hint: string;
  readonly ttl: number;
  readonly jwtTtl: number;
  readonly federatesWith: readonly string[];
  readonly admin: boolean;
  readonly downstream: boolean;
  readonly autoPopulateDNSNames: boolean;
}

export function isStatic(spec: EntrySpec): spec is StaticEntrySpec {
  return !('spiffeIDTemplate' in spec);
}

export function ttlsOf(spec: EntrySpec): [x509: string | undefined, jwt: string | undefined] {
  return isStatic(spec) ? [spec.x509SVIDTTL, spec.jwtSVIDTTL] : [spec.ttl, spec.jwtTtl];
}

export function readSettings(spec: EntrySpec): Settings {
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
}

/** Whether an entry of either spec can stand in for the other's. */
export function hasSameSettings(a: EntrySpec, b: EntrySpec): boolean {
  return settingsKey(a) === settingsKey(b);
}

const settingsKey = remembered((spec: EntrySpec): string => {
  // The first DNS name becomes the common name, so their order counts.
  const dnsNames = isStatic(spec)
    ? spec.dnsNames
    : spec.dnsNameTemplates?.map((each) => each.replace(/\s/g, ''));
  return hash(
    'sha256',
    JSON.stringify([readSettings(spec), [...new Set(dnsNames)], isStatic(spec) && !!spec.storeSVID]),
  );
});

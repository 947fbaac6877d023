import { FEDERATIONS } from '../../api/resources.js';
import type { Path } from '../../api/schema.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { mayShareController } from '../../model/clusterspiffeid/classes.js';
import { isStatic, ttlsOf, type EntrySpec } from '../../model/entry-settings.js';
import type { Item } from '../../model/objects.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { isGoDuration } from '../../syntax/duration.js';
import { hintDefect, ttlDefect } from '../../syntax/entry.js';
import { domainOf, isTrustDomain } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';

// The rules about what a ClusterSPIFFEID and a ClusterStaticEntry have in common.

interface Declared {
  readonly item: Item;
  readonly spec: EntrySpec;
}

/** `complaint` names what SPIRE refuses, and `fix` is a sentence. */
export function refused(item: Item, field: Path, complaint: string, fix: string): Problem {
  return fieldProblem('InvalidEntry', item, ['spec', ...field], `${complaint}, so no entry is made. ${fix}`);
}

export function badDnsName(item: Item, field: Path, written: string, defect: string): Problem {
  return refused(item, field, `${quote(written)} gives a DNS name that ${defect}`, 'Correct or remove it.');
}

export function badSelector(item: Item, field: Path, written: string, defect: string): Problem {
  return refused(item, field, `${quote(written)} ${defect}`, 'Write TYPE:VALUE, such as k8s:sa:web.');
}

export function notATrustDomain(item: Item, field: Path, written: string): Problem[] {
  if (isTrustDomain(domainOf(written))) return [];
  const complaint = `${quote(written)} is no trust domain. Use a-z, 0-9, ".", "_" and "-".`;
  return [fieldProblem('InvalidSpec', item, ['spec', ...field], complaint)];
}

export function invalidSettings({ item, spec }: Declared): Problem[] {
  const fields = isStatic(spec) ? ['x509SVIDTTL', 'jwtSVIDTTL'] : ['ttl', 'jwtTtl'];
  const ttls = ttlsOf(spec).flatMap((ttl = '0', at) => {
    const field = fields.slice(at, at + 1);
    const fix = 'Use a form such as "1h30m".';
    if (!isGoDuration(ttl)) {
      return fieldProblem('InvalidSpec', item, ['spec', ...field], `${quote(ttl)} is no duration. ${fix}`);
    }
    const defect = ttlDefect(ttl);
    return defect ? refused(item, field, `${quote(ttl)} ${defect}`, fix) : [];
  });
  const hint = hintDefect(spec.hint ?? '');
  return [
    ...ttls,
    ...(hint ? [refused(item, ['hint'], hint, 'Shorten it.')] : []),
    ...(spec.federatesWith ?? []).flatMap((entry, at) => notATrustDomain(item, ['federatesWith', at], entry)),
  ];
}

export function unknownFederation({ item, spec }: Declared, inventory: Inventory): Problem[] {
  const { policy, registrations } = inventory;
  // Files without any such object say nothing about what the cluster has.
  if (!inventory.served(FEDERATIONS) && registrations.federations.size === 0) return [];
  return (spec.federatesWith ?? []).flatMap((entry, position): Problem[] => {
    const domain = domainOf(entry);
    const all = registrations.federations.get(domain);
    const usable = take(all, 1, (other) => mayShareController(spec, other.spec ?? {}, policy));
    if (usable.length > 0 || domain === policy.trustDomain) return [];
    const complaint =
      registrations.federations.count(domain) > 0
        ? 'whose ClusterFederatedTrustDomain is of another class. Give both one class.'
        : 'which has no ClusterFederatedTrustDomain. Create one, or remove it.';
    const field = ['spec', 'federatesWith', position];
    const problem = fieldProblem('UnknownFederation', item, field, `names ${quote(entry)}, ${complaint}`);
    return [{ ...problem, restsOn: [['spec', 'className']] }];
  });
}

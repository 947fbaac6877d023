import type { StaticEntrySpec } from '../../api/static-entry.js';
import type { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { workloadKey } from '../../inventory/registration-index.js';
import { shareController } from '../../model/clusterspiffeid/classes.js';
import { hasSameSettings } from '../../model/entry-settings.js';
import type { StaticEntry } from '../../model/objects.js';
import type { Problem } from '../../model/problem.js';
import { dnsNameDefect, firstRepeat, selectorDefect } from '../../syntax/entry.js';
import { idDefect, parentIdDefect, splitId } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';
import { badDnsName, badSelector, refused } from './entry.js';
import { badId, foreignDomain, impersonates } from './issued-id.js';
import { MAX_COMPARED, pairProblems, type Pair } from './pair-problems.js';
import { unmatchable } from './unmatchable.js';

// The rules about a ClusterStaticEntry, whose fields are no templates.

export interface Static {
  readonly item: StaticEntry;
  readonly spec: StaticEntrySpec;
}

export function invalidStaticIds({ item, spec }: Static, inventory: Inventory): Problem[] {
  const problems = (['spiffeID', 'parentID'] as const).flatMap((name) => {
    const [id, field] = [spec[name], ['spec', name]];
    const defect = (name === 'parentID' ? parentIdDefect : idDefect)(id, undefined);
    return defect
      ? badId(item, field, id, defect)
      : foreignDomain(item, field, id, splitId(id).domain, inventory);
  });
  if (problems.length > 0 || splitId(spec.spiffeID).domain === splitId(spec.parentID).domain) return problems;
  const problem = badId(
    item,
    ['spec', 'parentID'],
    spec.parentID,
    'is not in the trust domain of spec.spiffeID',
  );
  return [{ ...problem, restsOn: [['spec', 'spiffeID']] }];
}

export function invalidStaticSelectors({ item, spec: { selectors, storeSVID } }: Static): Problem[] {
  const field = ['selectors'];
  if (selectors.length === 0) return [refused(item, field, 'is empty', 'Add a selector.')];
  const malformed = selectors.flatMap((selector, at) => {
    const defect = selectorDefect(selector);
    return defect ? badSelector(item, [...field, at], selector, defect) : [];
  });
  if (malformed.length > 0) return malformed;
  const repeated = firstRepeat(selectors);
  if (repeated) return [refused(item, field, `repeats ${quote(repeated)}`, 'Keep one.')];
  if (storeSVID && new Set(selectors.map((selector) => selector.split(':', 1)[0])).size > 1) {
    return [refused(item, field, 'mixes types while spec.storeSVID is on', 'Keep those of the SVID store.')];
  }
  return unmatchable(item, ['spec', ...field], selectors);
}

export function invalidStaticDnsNames({ item, spec }: Static): Problem[] {
  const { dnsNames = [] } = spec;
  // The controller removes repeats only from a ClusterSPIFFEID's names.
  const repeated = firstRepeat(dnsNames);
  if (repeated) return [refused(item, ['dnsNames'], `repeats ${quote(repeated)}`, 'Keep one.')];
  return dnsNames.flatMap((name, at) => {
    const defect = dnsNameDefect(name);
    return defect ? badDnsName(item, ['dnsNames', at], name, defect) : [];
  });
}

export function staticImpersonation({ item, spec }: Static, inventory: Inventory): Problem[] {
  const [owner] = take(inventory.bySpiffeId.get(spec.spiffeID), 1);
  return impersonates(item, ['spec', 'spiffeID'], owner, inventory);
}

/** With the static entries that have the same parent and selectors. */
export function staticPairs({ item, spec }: Static, { registrations, policy }: Inventory): Problem[] {
  // A child of the server names agents, which know nothing of hints.
  const hint = splitId(spec.parentID).path === '/spire/server' ? undefined : spec.hint;
  const others = take(registrations.staticEntries.get(workloadKey(spec)), MAX_COMPARED);
  const pairs = others.flatMap((other): Pair[] => {
    const theirs = other.spec;
    if (!theirs || other.name === item.name || !shareController(spec, theirs, policy)) return [];
    if (spec.spiffeID !== theirs.spiffeID) {
      return hint && hint === theirs.hint ? [{ code: 'DuplicateHint', other }] : [];
    }
    return hasSameSettings(spec, theirs) ? [] : [{ code: 'MaskedEntry', other }];
  });
  return pairProblems(item, spec.hint, pairs);
}

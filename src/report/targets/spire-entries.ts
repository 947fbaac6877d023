import { parentIdDefect, splitId } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';
import { toJson } from '../json.js';
import type { Target } from './target.js';

const ALIAS =
  'would make each entry a node alias, which no container gets. Give the ID of an agent or of a node alias';

/** For `spire-server entry create -data`. */
export const spireEntries: Target = ({ identities, policy, argument: parentId }) => {
  const defect =
    parentIdDefect(parentId, policy.trustDomain) ??
    (splitId(parentId).path === '/spire/server' ? ALIAS : undefined);
  if (defect) throw new Error(`--parent-id ${quote(parentId)} ${defect}`);
  // Two PoolOnly bindings can make the same entry, and SPIRE refuses the second.
  const distinct = new Map(identities.map((each) => [JSON.stringify([each.spiffeId, each.selectors]), each]));
  const entries = Array.from(distinct.values(), ({ binding, spiffeId, selectors }) => ({
    spiffe_id: spiffeId,
    parent_id: parentId,
    selectors: selectors.map((selector) => {
      const colon = selector.indexOf(':');
      return { type: selector.slice(0, colon), value: selector.slice(colon + 1) };
    }),
    hint: binding.key,
  }));
  return { text: toJson({ entries }) };
};

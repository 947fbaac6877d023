import { isDeepStrictEqual } from 'node:util';
import { OWNERSHIP_LABELS } from '../../api/names.js';
import type { KubeObject } from '../../api/object.js';
import { bindingKeyOf } from '../../model/binding/output.js';
import type { ClusterSpiffeId } from '../../model/objects.js';
import { describe, type Problem } from '../../model/problem.js';
import { quote } from '../../text/quote.js';

export function changesOwnership(object: Partial<KubeObject>, old: Partial<KubeObject> | undefined): boolean {
  return OWNERSHIP_LABELS.some(
    (label) => object.metadata?.labels?.[label] !== old?.metadata?.labels?.[label],
  );
}

/** For a write by anyone but svidgate. Only admission knows who writes, so only admission asks. */
export function managedResource(
  item: ClusterSpiffeId,
  before: ClusterSpiffeId | undefined,
  ownershipChanged: boolean,
): Problem[] {
  const code = 'ManagedResource';
  if (before?.owner !== undefined && (ownershipChanged || !isDeepStrictEqual(item.spec, before.spec))) {
    const message = `${describe(item)} is generated from binding ${quote(bindingKeyOf(before))}. Edit the binding instead.`;
    return [{ code, message }];
  }
  if (!ownershipChanged) return [];
  const message =
    `${describe(item)} sets the kleym.sonda.red ownership labels, which mark what svidgate generates and ` +
    'deletes. Leave them out, or create a binding.';
  return [{ code, message }];
}

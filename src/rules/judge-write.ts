import { isSameJson } from '../api/object.js';
import { changesOf } from '../inventory/changes.js';
import { Inventory } from '../inventory/inventory.js';
import type { ClusterSpiffeId, Item } from '../model/objects.js';
import { isConflictCode } from './binding/conflicts.js';
import { newlyWaiting } from './binding/handover.js';
import { identityRevoked } from './binding/revocation.js';
import { restoredOutput } from './clusterspiffeid/managed.js';
import { isError, toFindings } from './finding.js';
import { judge, type Verdict } from './judge.js';

/** A create, update or delete of something that the rules read. */
export interface Write {
  readonly item: Item;
  /** Absent for a create. For a delete, the same as `item`. */
  readonly before: Item | undefined;
  readonly isDelete?: boolean;
  /** It is stored whatever we find, so what its errors cost has to be said too. */
  readonly isUnenforced?: boolean;
  /** Someone other than svidgate creates a ClusterSPIFFEID with our labels. */
  readonly isRestore?: boolean;
}

/** The verdict on one write: on the object, and on the identities that storing it would take away. */
export function judgeWrite(write: Write, inventory: Inventory): Verdict {
  const { item, before, isDelete = false } = write;
  if (write.isRestore) {
    return { findings: toFindings(item, restoredOutput(item as ClusterSpiffeId, inventory)) };
  }

  const changes = changesOf(before, isDelete ? undefined : item, inventory);
  const verdict: Verdict = isDelete ? { findings: [] } : judge(item, before, inventory, changes);
  // An edit of `svidgate/replaces` alone answers for the handover, and not for what else is stored.
  const keepsSpec = before?.spec && isSameJson(item.spec, before.spec);
  const findings = keepsSpec ? verdict.findings.filter(({ code }) => isConflictCode(code)) : verdict.findings;
  const isRefused = findings.some(isError) && !write.isUnenforced;
  const isReference = item.kind === 'InferencePool' || item.kind === 'InferenceObjective';
  const consequences = isRefused
    ? []
    : [
        ...identityRevoked(item, isDelete, changes, inventory),
        ...(isReference ? newlyWaiting(changes, inventory) : []),
      ];
  return {
    findings: consequences.length > 0 ? toFindings(item, [...findings, ...consequences]) : findings,
    fingerprint: verdict.fingerprint,
  };
}

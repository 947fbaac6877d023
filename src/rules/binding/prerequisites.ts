import { CLUSTER_SPIFFE_IDS } from '../../api/resources.js';
import type { Change } from '../../inventory/changes.js';
import { unreadableDependency } from '../../inventory/dependencies.js';
import type { Inventory } from '../../inventory/inventory.js';
import type { Identity } from '../../model/binding/identity.js';
import { handles } from '../../model/controller.js';
import { describe, type Problem } from '../../model/problem.js';
import { quote } from '../../text/quote.js';

// The rules about what must exist around a binding. They only warn, because GitOps applies in any order.

const REFERENCES = [
  { noun: 'objective', notFound: 'TargetObjectiveNotFound', noCrd: 'InferenceObjectiveCRDMissing' },
  { noun: 'pool', notFound: 'TargetPoolNotFound', noCrd: 'InferencePoolCRDMissing' },
] as const;

export function missingPrerequisites(identity: Identity, inventory: Inventory): Problem[] {
  const problems = unreadableVersion(identity, inventory);
  if (problems.length > 0) return problems;
  for (const { noun, notFound, noCrd } of REFERENCES) {
    const target = identity[noun];
    if (!target || target.found) continue;
    const subject = `${describe(identity.binding)} needs ${noun} ${quote(target.key)}`;
    const field = ['spec', `${noun}Ref`];
    if (target.resources.every((resource) => inventory.served(resource) === false)) {
      const crds = target.resources.map(({ name }) => name).join(' or ');
      problems.push({ code: noCrd, field, message: `${subject}, whose CRD is missing. Install ${crds}.` });
    } else {
      const [only, ...more] = target.resources;
      const where = more.length === 0 ? ` in the group ${only?.group}` : '';
      const message = `${subject}, which was not found${where}. It has no identity until the ${noun} is created.`;
      problems.push({ code: notFound, field, message });
    }
  }
  if (inventory.served(CLUSTER_SPIFFE_IDS) === false) {
    const message =
      `${describe(identity.binding)} cannot be issued without the CRD ${CLUSTER_SPIFFE_IDS.name}. ` +
      'Install SPIRE with its controller manager.';
    problems.push({ code: 'ClusterSPIFFEIDCRDMissing', message });
  }
  return problems;
}

/** What looks missing may only be out of sight, so the reconciler then leaves the binding's outputs alone. */
export function unreadableVersion(identity: Identity, inventory: Inventory): Problem[] {
  const resource = unreadableDependency(identity, inventory);
  if (!resource) return [];
  const message =
    `${describe(identity.binding)} depends on ${resource.name}, of which the cluster serves no version that svidgate can read. ` +
    `Its identity stays as it is. Serve ${resource.version} again, or upgrade svidgate.`;
  return [{ code: 'UnreadableAPIVersion', message }];
}

export function outputClassNotWatched({ after }: Change, inventory: Inventory): Problem[] {
  const { className, controller } = inventory.policy;
  if (controller) {
    if (handles(controller, className)) return [];
    const message =
      `${describe(after.binding)} gets a ClusterSPIFFEID that SPIRE's controller ignores, whose class is ` +
      `${quote(controller.className)}. Set --clusterspiffeid-class-name to that.`;
    return [{ code: 'ClassNotWatched', message }];
  }
  const other = className ? undefined : inventory.registrations.withClass(Boolean);
  if (!other) return [];
  const message =
    `${describe(after.binding)} gets a ClusterSPIFFEID without a class, while ${describe(other)} has ` +
    `${quote(other.spec?.className ?? '')}, so SPIRE may ignore it. Set --clusterspiffeid-class-name.`;
  return [{ code: 'ClassNotWatched', message, related: [other] }];
}

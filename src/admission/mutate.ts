import { FINALIZER } from '../api/names.js';
import { isSameJson } from '../api/object.js';
import { BINDINGS, CLUSTER_SPIFFE_IDS, findInput } from '../api/resources.js';
import { withDefaults } from '../model/binding/spelling.js';
import { readItem, type Binding } from '../model/objects.js';
import type { AdmissionRequest, AdmissionResponse } from './review.js';

export interface Defaults {
  /** Off when no reconciler of ours would remove it again. */
  finalizer: boolean;
  /** Given to ClusterSPIFFEIDs that have none. */
  className: string | undefined;
}

interface Addition {
  op: 'add';
  path: string;
  value: unknown;
}

/** Only ever adds, and depends on nothing but the object, so GitOps tools see no drift. */
export function mutate(request: AdmissionRequest, defaults: Defaults): AdmissionResponse {
  const { uid } = request;
  const patch = additionsTo(request, defaults);
  if (patch.length === 0) return { uid, allowed: true };
  return {
    uid,
    allowed: true,
    patchType: 'JSONPatch',
    patch: Buffer.from(JSON.stringify(patch)).toString('base64'),
  };
}

function additionsTo(
  { kind, operation, object, oldObject }: AdmissionRequest,
  defaults: Defaults,
): Addition[] {
  const resource = findInput(kind.group ?? '', kind.kind);
  if (resource !== BINDINGS && resource !== CLUSTER_SPIFFE_IDS) return [];
  if (operation !== 'CREATE' && operation !== 'UPDATE') return [];
  // A default would turn a harmless update of a broken object into a change of its spec, which is denied.
  if (operation === 'UPDATE' && isSameJson(object?.spec, oldObject?.spec)) return [];

  const item = readItem(resource, object);
  if (item.kind === 'InferenceIdentityBinding') return bindingAdditions(item, defaults);
  const isClassless =
    item.kind === 'ClusterSPIFFEID' && item.spec && !item.spec.className && item.owner === undefined;
  return isClassless && defaults.className ? [add('/spec/className', defaults.className)] : [];
}

function bindingAdditions({ spec, finalizers, deleting }: Binding, defaults: Defaults): Addition[] {
  // Validation will say what is wrong with it.
  if (!spec) return [];
  const patch: Addition[] = [];
  if (defaults.finalizer && !deleting && !finalizers.includes(FINALIZER)) {
    patch.push(
      finalizers.length > 0
        ? add('/metadata/finalizers/-', FINALIZER)
        : add('/metadata/finalizers', [FINALIZER]),
    );
  }
  const { mode, containerDiscriminator } = withDefaults(spec);
  if (mode !== spec.mode) patch.push(add('/spec/mode', mode));
  if (containerDiscriminator?.type !== spec.containerDiscriminator?.type) {
    patch.push(add('/spec/containerDiscriminator/type', containerDiscriminator?.type));
  }
  return patch;
}

function add(path: string, value: unknown): Addition {
  return { op: 'add', path, value };
}

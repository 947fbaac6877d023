import { DEFAULT_MODE } from '../api/binding.js';
import { FINALIZER } from '../api/names.js';
import { BINDINGS, CLUSTER_SPIFFE_IDS, findInput } from '../api/resources.js';
import { withDefaults } from '../model/binding/spelling.js';
import { readItem, type Binding } from '../model/objects.js';
import { isSameSpec } from '../model/same-spec.js';
import type { AdmissionRequest, AdmissionResponse } from './review.js';

export interface Defaults {
  /** Off when no reconciler of ours would remove it again. */
  finalizer: boolean;
  /** Given to ClusterSPIFFEIDs that have none. */
  className: string | undefined;
}

type Operation = { op: 'add'; path: string; value: unknown } | { op: 'remove'; path: string };

/** Changes no value, and reads nothing but the request, so GitOps tools see no drift. */
export function mutate(request: AdmissionRequest, defaults: Defaults): AdmissionResponse {
  const { uid } = request;
  const patch = patchFor(request, defaults);
  if (patch.length === 0) return { uid, allowed: true };
  return {
    uid,
    allowed: true,
    patchType: 'JSONPatch',
    patch: Buffer.from(JSON.stringify(patch)).toString('base64'),
  };
}

function patchFor({ kind, operation, object, oldObject }: AdmissionRequest, defaults: Defaults): Operation[] {
  const resource = findInput(kind.group ?? '', kind.kind);
  if (resource !== BINDINGS && resource !== CLUSTER_SPIFFE_IDS) return [];
  if (operation !== 'CREATE' && operation !== 'UPDATE') return [];
  // A default would turn a harmless update of a broken object into a change of its spec, which is denied.
  if (operation === 'UPDATE' && isSameSpec(resource, object?.spec, oldObject?.spec)) return [];

  const item = readItem(resource, object);
  if (item.kind === 'InferenceIdentityBinding') {
    return [...bindingAdditions(item, defaults), ...staleMode(item, oldObject)];
  }
  const isClassless =
    item.kind === 'ClusterSPIFFEID' && item.spec && !item.spec.className && item.owner === undefined;
  return isClassless && defaults.className ? [add('/spec/className', defaults.className)] : [];
}

function bindingAdditions({ spec, finalizers, deleting }: Binding, defaults: Defaults): Operation[] {
  // Validation will say what is wrong with it.
  if (!spec) return [];
  const patch: Operation[] = [];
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

/** No apply removes the mode that we added, and a binding that becomes a variant cannot have it. */
function staleMode({ spec }: Binding, oldObject: unknown): Operation[] {
  if (!spec?.identityBoundary || spec.mode !== DEFAULT_MODE) return [];
  const old = readItem(BINDINGS, oldObject) as Binding;
  return old.spec?.mode === DEFAULT_MODE ? [{ op: 'remove', path: '/spec/mode' }] : [];
}

function add(path: string, value: unknown): Operation {
  return { op: 'add', path, value };
}

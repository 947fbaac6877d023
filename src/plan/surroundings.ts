import type { KubeObject, Labels } from '../api/object.js';
import type { Controller } from '../model/controller.js';

/** What decides a pod's entries besides the pod and the declarations. Whatever is left out is unknown. */
export interface Surroundings {
  readonly controller: Controller;
  /** The labels of each namespace. */
  readonly namespaces?: ReadonlyMap<string, Labels>;
  readonly nodes?: ReadonlyMap<string, KubeObject>;
  /** Whether a node that is not in `nodes` does not exist. */
  readonly hasAllNodes?: boolean;
  /** The other trust domains that the server has a bundle for. */
  readonly bundles?: ReadonlySet<string> | undefined;
  /** The names of the Endpoints that lead to each pod, by its uid. */
  readonly services?: ReadonlyMap<string, readonly { namespace: string; name: string }[]>;
}

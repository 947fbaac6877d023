import { isRecord, type KubeObject, type Labels } from '../api/object.js';
import { handles, type Controller } from '../model/controller.js';
import { domainOf } from '../syntax/spiffe-id.js';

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

export function bundlesOf(federations: Iterable<{ spec?: unknown }>, controller: Controller): Set<string> {
  const domains = new Set<string>();
  for (const { spec } of federations) {
    const { className = '', trustDomain } = isRecord(spec) ? spec : {};
    if (typeof trustDomain === 'string' && handles(controller, className as string)) {
      domains.add(domainOf(trustDomain));
    }
  }
  return domains;
}

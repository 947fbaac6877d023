import type { KubeObject, Labels } from '../../api/object.js';
import { handles, type Controller } from '../../model/controller.js';
import type { Federation, Item } from '../../model/objects.js';
import { invalidFederation } from '../../rules/spire/federation.js';
import { hasStandIn } from '../../rules/manifests/variables.js';
import { domainOf } from '../../syntax/spiffe-id.js';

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

export function bundlesOf(federations: Iterable<Item>, controller: Controller): Set<string> {
  const domains = new Set<string>();
  for (const item of federations as Iterable<Federation>) {
    const { spec } = item;
    if (!spec || !handles(controller, spec.className)) continue;
    if (invalidFederation({ item, spec }).length === 0 || hasStandIn(JSON.stringify(spec))) {
      domains.add(domainOf(spec.trustDomain));
    }
  }
  return domains;
}

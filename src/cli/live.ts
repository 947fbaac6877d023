import { withOpenShiftDefaults } from '../cache/openshift.js';
import { loadSnapshot } from '../cache/snapshot.js';
import { Inventory } from '../inventory/inventory.js';
import { KubeClient } from '../kube/client.js';
import { userConfig } from '../kube/config.js';
import type { Item } from '../model/objects.js';
import type { Policy } from '../model/policy.js';
import { messageOf } from '../text/errors.js';
import type { ClusterFlags } from './flags.js';
import { say } from './terminal.js';

export interface Live {
  client: KubeClient;
  inventory: Inventory;
  items: Item[];
}

/** Reads the cluster once. Settings that no flag gives come from OpenShift's operator, or from our own status. */
export async function readCluster(flags: ClusterFlags, given: Policy): Promise<Live> {
  const client = new KubeClient(userConfig(flags.kubeconfig, flags.context));
  try {
    const policy = await withOpenShiftDefaults(given, client, say);
    const { items, served } = await loadSnapshot(client);
    const inventory = new Inventory(withReconcilerDefaults(policy, items));
    for (const [resource, isServed] of served) inventory.setServed(resource, isServed);
    inventory.putAll(items);
    return { client, inventory, items };
  } catch (error) {
    throw new Error(`cannot read the cluster: ${messageOf(error)}`);
  }
}

function withReconcilerDefaults(policy: Policy, items: readonly Item[]): Policy {
  for (const item of items) {
    if (item.kind !== 'InferenceIdentityBinding' || !item.status.trustDomain) continue;
    const { trustDomain, clusterSPIFFEIDClassName: className } = item.status;
    return {
      ...policy,
      trustDomain: policy.trustDomain ?? trustDomain,
      className: policy.className ?? className,
    };
  }
  return policy;
}

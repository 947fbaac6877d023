import { withOpenShiftDefaults } from '../cache/openshift.js';
import { loadSnapshot } from '../cache/snapshot.js';
import { Inventory } from '../inventory/inventory.js';
import { KubeClient } from '../kube/client.js';
import { userConfig } from '../kube/config.js';
import { isKleyms, ownerKey } from '../model/binding/output.js';
import { readItem, readyCondition, resourceOf, type Item } from '../model/objects.js';
import type { Policy } from '../model/policy.js';
import { applied } from '../plan/state/apply.js';
import type { Named } from '../plan/state/objects.js';
import { messageOf } from '../text/errors.js';
import { quote } from '../text/quote.js';
import type { ClusterFlags } from './flags.js';
import { say } from './terminal.js';

export interface Live {
  client: KubeClient;
  inventory: Inventory;
  items: Item[];
  /** Gives a manifest the status and the annotations that applying it would leave in place. */
  layOver: (manifest: Record<string, unknown>, defaultNamespace: string) => void;
}

/** Reads the cluster once. Settings that no flag gives come from OpenShift's operator, or from our own status. */
export async function readCluster(flags: ClusterFlags, given: Policy): Promise<Live> {
  const config = userConfig(flags.kubeconfig, flags.context);
  const client = new KubeClient(config);
  try {
    const policy = await withOpenShiftDefaults(given, client, say);
    const { items: objects, availability, forbidden } = await loadSnapshot(client);
    const items = [...objects.keys()];
    const inventory = new Inventory({
      ...withReconcilerDefaults(policy, items),
      besideKleym: isKleymAtWork(items),
    });
    for (const [resource, found] of availability) inventory.setAvailability(resource, found);
    inventory.putAll(items);
    const context = config.getCurrentContext();
    say(
      `read the cluster of context ${quote(context)}, at ${new URL(config.getCurrentCluster()?.server ?? '').origin}`,
    );
    for (const { name } of forbidden) say(`may not list ${name}, so those were left out`);
    function layOver(manifest: Record<string, unknown>, defaultNamespace: string): void {
      const resource = resourceOf(manifest);
      const item = resource && inventory.get(readItem(resource, manifest, defaultNamespace));
      const stored = item && objects.get(item);
      if (!stored) return;
      const { metadata, status } = applied(manifest as unknown as Named, stored as Named);
      Object.assign(manifest, {
        status,
        metadata: { ...(manifest.metadata as object), annotations: metadata.annotations },
      });
    }
    return { client, inventory, items, layOver };
  } catch (error) {
    throw new Error(`cannot read the cluster: ${messageOf(error)}`);
  }
}

/** The namespace that kubectl gives to objects that name none. */
export function contextNamespace({ kubeconfig, context }: ClusterFlags): string {
  const config = userConfig(kubeconfig, context);
  return config.getContextObject(config.getCurrentContext())?.namespace?.trim() || 'default';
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

/** Our reconciler leaves no binding Ready on an output of kleym's: it adopts that, or says why not. */
function isKleymAtWork(items: readonly Item[]): boolean {
  const owners = new Set(
    items.map((item) => item.kind === 'ClusterSPIFFEID' && isKleyms(item) && item.owner),
  );
  return items.some(
    (item) =>
      item.kind === 'InferenceIdentityBinding' &&
      readyCondition(item)?.status === 'True' &&
      owners.has(ownerKey(item)),
  );
}

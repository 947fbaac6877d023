import type { KubeObject } from '../api/object.js';
import { define } from '../api/resources.js';
import type { KubeClient } from '../kube/client.js';
import { mayHoldConfig } from '../model/controller.js';

const CONFIG_MAPS = define('v1', 'ConfigMap', 'Namespaced');

/** As SPIRE's chart and OpenShift's operator name it, and as the controller's own manifests do. */
const USUAL_NAMES = ['spire-controller-manager', 'spire-controller-manager-config'];

/** The ConfigMaps that may configure SPIRE's controller. All are read only if none has a usual name. */
export async function listControllerConfigMaps(client: KubeClient, signal?: AbortSignal): Promise<object[]> {
  async function list(fieldSelector?: string): Promise<object[]> {
    const found: object[] = [];
    for await (const { items } of client.list<KubeObject>({ resource: CONFIG_MAPS, fieldSelector }, signal)) {
      found.push(...items.map((item) => ({ ...item, kind: CONFIG_MAPS.kind })).filter(mayHoldConfig));
    }
    return found;
  }
  const named = (await Promise.all(USUAL_NAMES.map((name) => list(`metadata.name=${name}`)))).flat();
  return named.length > 0 ? named : list();
}

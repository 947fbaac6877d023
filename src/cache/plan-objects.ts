import { isRecord, type KubeObject } from '../api/object.js';
import { CLUSTER_SPIFFE_IDS, PODS, SELECTING, type Resource } from '../api/resources.js';
import { ENDPOINTS, NODES } from '../api/workloads.js';
import type { Collection, KubeClient } from '../kube/client.js';
import { hasStatus } from '../kube/error.js';
import { fileManagersOf } from '../plan/state/apply.js';
import { Objects, PLANNED } from '../plan/state/objects.js';

/** A plan without these would mislead. What else cannot be listed is unknown. */
const REQUIRED = [PODS, CLUSTER_SPIFFE_IDS, ...SELECTING];

export interface ListOptions {
  /** Only what bears on this pod. */
  pod?: { namespace: string; name: string };
  /** Whether one of the files has `autoPopulateDNSNames`. */
  needsEndpoints?: boolean;
  onPods?: (count: number) => void;
}

export function usesEndpoints(objects: Objects): boolean {
  return [...objects.of(CLUSTER_SPIFFE_IDS).values()].some(
    ({ spec }) => isRecord(spec) && spec.autoPopulateDNSNames,
  );
}

/** Everything that a plan reads, by lists alone. */
export async function listObjects(
  client: KubeClient,
  { pod, needsEndpoints, onPods }: ListOptions,
): Promise<Objects> {
  const objects = new Objects();
  const forbidden: string[] = [];
  async function list(resource: Resource): Promise<void> {
    // Without the bindings of other namespaces, their ClusterSPIFFEIDs would pass for hand-written ones.
    const isLocal = resource.namespaced && !SELECTING.includes(resource);
    const collection: Collection = { resource, namespace: isLocal ? pod?.namespace : undefined };
    if (pod && resource === PODS) collection.fieldSelector = `metadata.name=${pod.name}`;
    try {
      for await (const { items } of client.list<KubeObject>(collection)) {
        objects.addAll(
          resource,
          items.map((item) => slim(resource, item)),
        );
        if (resource === PODS) onPods?.(objects.of(PODS).size);
      }
    } catch (error) {
      if (hasStatus(error, 404)) objects.addAll(resource, []);
      else if (hasStatus(error, 403) && !REQUIRED.includes(resource)) forbidden.push(resource.name);
      else throw error;
    }
  }
  await Promise.all(PLANNED.filter((resource) => resource !== ENDPOINTS).map(list));
  if (needsEndpoints || usesEndpoints(objects)) await list(ENDPOINTS);
  if (forbidden.length > 0) {
    objects.notes.push(`These may not be listed, and so are unknown: ${forbidden.sort().join(', ')}.`);
  }
  return objects;
}

/** Without the bulk that nothing reads. */
function slim(resource: Resource, object: KubeObject): KubeObject {
  object.metadata.managedFields = fileManagersOf(object.metadata);
  return resource === NODES ? { ...object, status: undefined } : object;
}

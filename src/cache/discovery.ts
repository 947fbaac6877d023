import { CRDS, type Availability, type Resource } from '../api/resources.js';
import { KubeClient } from '../kube/client.js';
import { ignoring } from '../kube/error.js';
import { hasKnownFields, readItem } from '../model/objects.js';

/**
 * Finds out why listing a resource gave 404. If another version is served whose objects we can read, the
 * client uses that from now on.
 */
export async function discover(
  client: KubeClient,
  resource: Resource,
  signal?: AbortSignal,
): Promise<Availability> {
  let isServed = false;
  for (const version of await client.servedVersions(resource.group, signal)) {
    const objects = await client
      .sample({ resource: { ...resource, apiVersion: `${resource.group}/${version}` } }, signal)
      .catch(ignoring(404));
    if (!objects) continue;
    // Any tenant can store an empty object, so one that we can read is proof enough.
    const isReadable =
      objects.length === 0 || objects.some((object) => hasKnownFields(readItem(resource, object)));
    if (version === resource.version || isReadable) {
      client.useVersion(resource, version);
      return 'served';
    }
    isServed = true;
  }
  if (isServed) return 'unreadable';

  // A CRD that serves no version still has its objects, and discovery lags behind a change of versions.
  const crd = await client
    .get({ resource: CRDS, namespace: '', name: resource.name }, signal)
    .catch(ignoring(403));
  return crd && !crd.metadata.deletionTimestamp ? 'unreadable' : 'missing';
}

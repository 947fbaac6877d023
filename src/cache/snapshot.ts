import type { KubeObject } from '../api/object.js';
import { INPUTS, OPTIONAL_INPUTS, type Availability, type Resource } from '../api/resources.js';
import type { KubeClient } from '../kube/client.js';
import { hasStatus, ignoring } from '../kube/error.js';
import { readItem, type Item } from '../model/objects.js';
import { discover } from './discovery.js';

export interface Snapshot {
  /** With the object that each was read from. */
  items: Map<Item, KubeObject>;
  availability: Map<Resource, Availability>;
  /** The optional inputs that may not be listed, and so count as missing. */
  forbidden: Resource[];
}

/** Everything that the rules read, by lists alone. */
export async function loadSnapshot(client: KubeClient): Promise<Snapshot> {
  const availability = new Map<Resource, Availability>();
  const forbidden: Resource[] = [];
  const lists = INPUTS.map(async (resource) => {
    try {
      const items = await listItems(client, resource).catch(ignoring(404));
      const found = items ? 'served' : await discover(client, resource);
      availability.set(resource, found);
      return items ?? (found === 'served' ? await listItems(client, resource) : []);
    } catch (error) {
      if (!OPTIONAL_INPUTS.includes(resource) || !hasStatus(error, 403)) throw error;
      availability.set(resource, 'missing');
      forbidden.push(resource);
      return [];
    }
  });
  return { items: new Map((await Promise.all(lists)).flat()), availability, forbidden };
}

async function listItems(client: KubeClient, resource: Resource): Promise<[Item, KubeObject][]> {
  const items: [Item, KubeObject][] = [];
  for await (const page of client.list<KubeObject>({ resource })) {
    for (const object of page.items) items.push([readItem(resource, object), object]);
  }
  return items;
}

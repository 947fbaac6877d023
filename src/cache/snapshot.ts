import { INPUTS, OPTIONAL_INPUTS, type Availability, type Resource } from '../api/resources.js';
import type { KubeClient } from '../kube/client.js';
import { ignoring } from '../kube/error.js';
import { readItem, type Item } from '../model/objects.js';
import { discover } from './discovery.js';

export interface Snapshot {
  items: Item[];
  availability: Map<Resource, Availability>;
}

/** Everything that the rules read, by lists alone. */
export async function loadSnapshot(client: KubeClient): Promise<Snapshot> {
  const availability = new Map<Resource, Availability>();
  const lists = INPUTS.map(async (resource) => {
    const mayNotRead = OPTIONAL_INPUTS.includes(resource) ? ignoring(403) : ignoring();
    const items = await listItems(client, resource).catch(ignoring(404)).catch(mayNotRead);
    const found = items ? 'served' : ((await discover(client, resource).catch(mayNotRead)) ?? 'missing');
    availability.set(resource, found);
    return items ?? (found === 'served' ? listItems(client, resource) : []);
  });
  return { items: (await Promise.all(lists)).flat(), availability };
}

async function listItems(client: KubeClient, resource: Resource): Promise<Item[]> {
  const items: Item[] = [];
  for await (const page of client.list({ resource })) {
    items.push(...page.items.map((object) => readItem(resource, object)));
  }
  return items;
}

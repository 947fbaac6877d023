import { FEDERATIONS, INPUTS, type Resource } from '../api/resources.js';
import type { KubeClient } from '../kube/client.js';
import { ignoring } from '../kube/error.js';
import { readItem, type Item } from '../model/objects.js';

export interface Snapshot {
  items: Item[];
  served: Map<Resource, boolean>;
}

/** Everything that the rules read, by lists alone. */
export async function loadSnapshot(client: KubeClient): Promise<Snapshot> {
  const lists = await Promise.all(
    INPUTS.map((resource) =>
      listItems(client, resource).catch(resource === FEDERATIONS ? ignoring(403, 404) : ignoring(404)),
    ),
  );
  return {
    items: lists.flatMap((items) => items ?? []),
    served: new Map(INPUTS.map((resource, position) => [resource, lists[position] !== undefined])),
  };
}

async function listItems(client: KubeClient, resource: Resource): Promise<Item[]> {
  const items: Item[] = [];
  for await (const page of client.list({ resource })) {
    items.push(...page.items.map((object) => readItem(resource, object)));
  }
  return items;
}

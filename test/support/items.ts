import { idDigest, outputName, toOutput } from '../../src/model/binding/output.js';
import { Inventory } from '../../src/inventory/inventory.js';
import { readItem, resourceOf, type Item } from '../../src/model/objects.js';

export function item(object: any): Item {
  return readItem(resourceOf(object)!, object);
}

export function inventoryOf(objects: readonly any[], policy: object = {}): Inventory {
  const inventory = new Inventory({ trustDomain: 'example.org', ...policy });
  inventory.putAll(objects.map(item));
  return inventory;
}

/** Makes a binding's output look as kleym left it, with this ID. */
export function asKleymLeftIt(inventory: Inventory, binding: any, spiffeIDTemplate: string): Inventory {
  const output = toOutput(
    { binding: item(binding), spiffeId: spiffeIDTemplate, podLabels: {}, selectors: [] } as any,
    `kleym-${idDigest(spiffeIDTemplate)}`,
    {},
  );
  inventory.put(item({ ...output, spec: { ...output.spec, namespaceSelector: undefined } }));
  return inventory;
}

/** Gives each binding that the inventory holds its output, as the reconciler would. */
export function withOutputs(inventory: Inventory): Inventory {
  for (const identity of inventory.identities.values() as Iterable<any>) {
    const name = outputName(identity, () => false);
    inventory.put(item(toOutput(identity, name, inventory.policy)));
  }
  return inventory;
}

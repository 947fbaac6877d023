import { Inventory } from '../../src/inventory/inventory.js';
import { readItem, resourceOf, type Item } from '../../src/model/objects.js';

export function item(object: any): Item {
  return readItem(resourceOf(object)!, object);
}

export function inventoryOf(objects: readonly any[]): Inventory {
  const inventory = new Inventory({ trustDomain: 'example.org' });
  inventory.putAll(objects.map(item));
  return inventory;
}

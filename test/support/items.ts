import { ObjectIndex } from '../../src/rules/index/object-index.js';
import { readItem, resourceOf, type Item } from '../../src/rules/item.js';

export function item(object: any): Item {
  return readItem(resourceOf(object)!, object);
}

export function indexOf(objects: readonly any[]): ObjectIndex {
  const index = new ObjectIndex({ trustDomain: 'example.org' });
  index.putAll(objects.map(item));
  return index;
}

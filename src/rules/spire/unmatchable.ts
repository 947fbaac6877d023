import type { Path } from '../../api/schema.js';
import { isConstant, type Pattern } from '../../model/clusterspiffeid/pattern.js';
import type { Item } from '../../model/objects.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { attestorDefect } from '../../syntax/attestor.js';
import { contradiction } from '../../syntax/selector.js';
import { quote } from '../../text/quote.js';

/** Only a warning: SPIRE stores such an entry, and a later attestor may report more. */
export function selectsNothing(item: Item, field: Path, complaint: string): Problem {
  return fieldProblem('SelectsNothing', item, field, complaint);
}

/** Workload selectors that no container has, alone or together. With `isListed`, they stand in `field` in order. */
export function unmatchable(
  item: Item,
  field: Path,
  selectors: readonly Pattern[],
  isListed: boolean = true,
): Problem[] {
  for (const [position, selector] of selectors.entries()) {
    const [start = ''] = selector.split('{{', 1);
    const defect = attestorDefect(start, !isConstant(selector));
    if (!defect) continue;
    const shown = quote(isConstant(selector) ? selector : `${start}…`);
    const complaint = `matches no workload: ${shown} ${defect}`;
    return [selectsNothing(item, isListed ? [...field, position] : field, complaint)];
  }
  const pair = contradiction(selectors.filter(isConstant));
  if (!pair) return [];
  const complaint = `matches no workload: none has both ${pair.map(quote).join(' and ')}. A workload needs every selector, so keep one.`;
  return [selectsNothing(item, field, complaint)];
}

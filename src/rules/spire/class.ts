import type { Inventory } from '../../inventory/inventory.js';
import { handles } from '../../model/controller.js';
import type { Item, SpireItem } from '../../model/objects.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { quote } from '../../text/quote.js';

export function classNotWatched({ item }: { item: Item }, { policy, registrations }: Inventory): Problem[] {
  const { controller } = policy;
  const own = item as SpireItem;
  const { className = '' } = own.spec ?? {};
  if (controller && handles(controller, className)) return [];
  const watched = controller?.className ?? policy.className;
  const warn = (complaint: string): Problem[] => [
    fieldProblem('ClassNotWatched', item, ['spec', 'className'], complaint),
  ];
  if (!className) {
    const usual = watched || registrations.withClass(Boolean, own)?.spec?.className;
    if (!usual) return [];
    return warn(`is not set, and a controller with the class ${quote(usual)} ignores such objects. Set it.`);
  }
  if (className === watched || (!watched && !controller)) return [];
  const fix = watched
    ? `Did you mean ${quote(watched)}?`
    : "Remove it, since SPIRE's controller has no class.";
  if (!registrations.ofClass(className, own)) {
    return warn(`${quote(className)} is used by no other object. ${fix}`);
  }
  // Several objects of a class suggest a second controller, unless the one that we know of has none at all.
  const isIdle = controller && !registrations.withClass((each) => handles(controller, each), own);
  return isIdle ? warn(`${quote(className)} is not the class of SPIRE's controller. ${fix}`) : [];
}

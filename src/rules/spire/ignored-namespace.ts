import type { Path } from '../../api/schema.js';
import { handles, ignoredBy } from '../../model/controller.js';
import type { Item } from '../../model/objects.js';
import type { Policy } from '../../model/policy.js';
import { describe, type Problem } from '../../model/problem.js';
import { isDnsLabel } from '../../syntax/names.js';
import { quote } from '../../text/quote.js';

/** Nothing unless the controller's configuration was found. */
export function ignoredAmong(
  item: Item,
  field: Path,
  namespaces: readonly string[],
  className: string | undefined,
  { controller }: Policy,
): Problem[] {
  if (!controller || !handles(controller, className)) return [];
  for (const namespace of namespaces.filter(isDnsLabel)) {
    const pattern = ignoredBy(controller, namespace);
    if (pattern === undefined) continue;
    const message =
      `${describe(item)} selects pods in ${quote(namespace)}, which SPIRE's controller skips: ${quote(pattern)} in its ` +
      'ignoreNamespaces matches that name. Narrow the pattern, or use another namespace.';
    return [{ code: 'NamespaceIgnored', message, field }];
  }
  return [];
}

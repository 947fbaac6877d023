import type { Item } from '../../model/objects.js';
import { isError, type Finding } from '../finding.js';

/** A field that kustomize changes, in the objects of a kind and name. Without either, in all. */
export interface Patch {
  readonly kind: string | undefined;
  readonly name: string | undefined;
  /** Empty when the object is deleted. */
  readonly field: readonly string[];
  /** Where it is written. */
  readonly file: string;
}

/** The fields that decide neither what an object selects nor which ID it gives. */
const SETTINGS = [
  'ttl',
  'jwtTtl',
  'dnsNameTemplates',
  'autoPopulateDNSNames',
  'federatesWith',
  'admin',
  'downstream',
];

/** A base may hold a blank for its overlays to fill in, so a fault in a patched field is no fault yet. */
export function besidePatches(finding: Finding, patchesOn: (item: Item) => readonly Patch[]): Finding[] {
  const fieldsOf = (item: Item): Patch['field'][] => patchesOn(item).map(({ field }) => field);
  const { object, related, field: own, restsOn = [] } = finding;
  const covers = (field: Patch['field']): boolean =>
    [own, ...restsOn].some((path) => field.every((step, at) => step === path?.[at] || path?.length === at));
  if (fieldsOf(object).some(covers)) return [];

  const maySettle = ([section, name = '']: Patch['field']): boolean =>
    section === 'metadata' ? name === 'namespace' : !SETTINGS.includes(name);
  if (!isError(finding) || related.length === 0 || ![object, ...related].flatMap(fieldsOf).some(maySettle)) {
    return [finding];
  }
  return [
    {
      ...finding,
      severity: 'warning',
      message: `${finding.message} A kustomize patch may settle this: --render tells.`,
    },
  ];
}

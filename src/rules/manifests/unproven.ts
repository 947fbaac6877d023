import type { Code } from '../../api/codes.js';
import type { Path } from '../../api/schema.js';
import type { Item } from '../../model/objects.js';
import { describe, NAMESPACE_FIELD } from '../../model/problem.js';
import type { Finding } from '../finding.js';
import type { Manifest } from './manifest.js';
import { hasStandIn } from './variables.js';

/** Whether a variable stands in the field, or above or below it. */
type IsUnknown = (item: Item, field: Path) => boolean;

/** No text around an action can mend it. */
const ABOUT_ACTIONS: readonly Code[] = [
  'InvalidTemplate',
  'SPIFFEIDRenderFailed',
  'SelectorTemplateRenderFailed',
];

const ADDRESS = [['metadata', 'name'], NAMESPACE_FIELD];

/** The object that these codes find missing may be one of this kind, if one of these fields is not known. */
const MISSING: readonly { code: Code; kind: Item['kind']; fields: Path[] }[] = [
  { code: 'TargetPoolNotFound', kind: 'InferencePool', fields: ADDRESS },
  { code: 'TargetObjectiveNotFound', kind: 'InferenceObjective', fields: ADDRESS },
  {
    code: 'UnknownFederation',
    kind: 'ClusterFederatedTrustDomain',
    fields: [
      ['spec', 'trustDomain'],
      ['spec', 'className'],
    ],
  },
];

/** Keeps the findings that hold whatever the manifests' variables turn out to be. */
export function withoutUnproven(findings: Finding[], manifests: readonly Manifest[]): Finding[] {
  const open = new Map(
    manifests.filter(({ unknowns }) => unknowns.length > 0).map((each) => [each.item, each]),
  );
  if (open.size === 0) return findings;
  const isUnknown: IsUnknown = (item, field) =>
    (open.get(item)?.unknowns ?? []).some((path) =>
      path.every((step, at) => at >= field.length || step === field[at]),
    );
  const excused = MISSING.filter(({ kind, fields }) =>
    [...open.keys()].some((item) => item.kind === kind && fields.some((field) => isUnknown(item, field))),
  ).map(({ code }) => code);
  // An unknown field stays one, whatever its value.
  const isRefused = ({ code, object, message }: Finding): boolean =>
    code === 'InvalidSpec' && (open.get(object)?.problems ?? []).some((each) => each.message === message);

  return findings
    .filter((finding) => !excused.includes(finding.code) && (isRefused(finding) || holds(finding, isUnknown)))
    .map((finding) =>
      comparesUnknownIds(finding, isUnknown) ? { ...finding, severity: 'warning' } : finding,
    );
}

function holds({ code, message, object, related, field, restsOn }: Finding, isUnknown: IsUnknown): boolean {
  if (restsOn?.some((each) => isUnknown(object, each))) return false;
  const quotesVariable = hasStandIn(message.replace(describe(object), ''));
  if (ABOUT_ACTIONS.includes(code)) return !quotesVariable;
  if (code === 'InvalidPoolSelector') {
    return ![object, ...related].some((pool) => isUnknown(pool, ['spec', 'selector']));
  }
  // One variable has one value, so two objects that agree in it do conflict.
  if (related.length > 0 && code !== 'InvalidObjectiveRef') return true;
  // A stand-in is valid anywhere in a path, so the fault is in the rest.
  const [start] = /"spiffe:\/\/[^/"]+\//.exec(message) ?? [];
  if (code === 'InvalidSPIFFEID' && start && !hasStandIn(start)) return true;

  // The finding may rest on its own field, on another that it names, or on a value that it quotes.
  const others = Array.from(message.matchAll(/\bspec\.(\w+)/g), ([, name = '']) => ['spec', name]).filter(
    ([, name]) => name !== field?.[1],
  );
  if ([...(field ? [field] : []), ...others].some((each) => isUnknown(object, each))) return false;
  return !quotesVariable;
}

/** One of SPIRE's objects conflicts with another by giving a different ID, which an unknown one may not be. */
function comparesUnknownIds({ object, related }: Finding, isUnknown: IsUnknown): boolean {
  const items = [object, ...related];
  return (
    related.length > 0 &&
    items.some(({ kind }) => kind === 'ClusterSPIFFEID' || kind === 'ClusterStaticEntry') &&
    items.some(
      (item) => isUnknown(item, ['spec', 'spiffeIDTemplate']) || isUnknown(item, ['spec', 'spiffeID']),
    )
  );
}

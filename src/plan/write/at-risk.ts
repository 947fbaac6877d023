import { isDeepStrictEqual } from 'node:util';
import { NAMESPACE_NAME_LABEL } from '../../api/names.js';
import { renderForAnyPod } from '../../model/clusterspiffeid/any-pod.js';
import { handles, ignoredBy, type Controller } from '../../model/controller.js';
import { isStatic } from '../../model/entry-settings.js';
import { isDnsLabel, isLabelKey, isLabelValue } from '../../syntax/names.js';
import { splitId, UNKNOWN_TRUST_DOMAIN } from '../../syntax/spiffe-id.js';
import { isFallback, type Declaration } from '../spire/declaration.js';
import { settingsRefusal } from '../spire/entry.js';
import type { Replacement } from './losses.js';
import { skipOf } from '../spire/registrar.js';
import { selectionOf, spellSelector, type Requirement } from '../spire/selection.js';

/** One list of pods. Without a namespace it is of them all, and an empty selector matches every pod. */
export interface PodQuery {
  readonly namespace: string | undefined;
  readonly labelSelector: string;
}

/** Above this, one list of the whole cluster takes the place of a list for each namespace. */
const MAX_NAMESPACES = 8;

/** The pods that a write could leave with no identity. The lists may overlap. None means that no loss is possible. */
export function podsAtRisk({ before, after, others }: Replacement, controller: Controller): PodQuery[] {
  const counts = (declaration: Declaration): boolean => !skipOf(declaration, controller);
  const [olds, news] = [before.filter(counts), after.filter(counts)];
  const differsFrom = (all: Declaration[]) => (one: Declaration) =>
    !all.some((each) => givesTheSame(each, one));
  const hasFallback = (): boolean =>
    [before, others].some((all) =>
      all.some((each) => isFallback(each) && handles(controller, each.spec.className)),
    );

  const displacing = news.filter(differsFrom(olds)).filter((declaration) => {
    const { spec } = declaration;
    if (isStatic(spec)) return false;
    const isRefusable = mayBeRefused(declaration, controller);
    // An entry that is refused still masks a newer one, and only an update is older than anything.
    if (isRefusable && before.length > 0) return true;
    return (
      !spec.fallback && (isRefusable || Boolean(spec.workloadSelectorTemplates?.length)) && hasFallback()
    );
  });
  const queries = [...olds.filter(differsFrom(news)), ...displacing].flatMap((each) =>
    queriesOf(each, controller),
  );
  return [...new Map(queries.map((query) => [`${query.namespace} ${query.labelSelector}`, query])).values()];
}

/** Whether the two reach the same containers. */
function givesTheSame({ spec: a }: Declaration, { spec: b }: Declaration): boolean {
  const harmless = {
    hint: '',
    ttl: '',
    jwtTtl: '',
    x509SVIDTTL: '',
    jwtSVIDTTL: '',
    admin: false,
    downstream: false,
    className: '',
  };
  return (
    settingsRefusal(a) === settingsRefusal(b) &&
    isDeepStrictEqual({ ...a, ...harmless }, { ...b, ...harmless })
  );
}

function mayBeRefused({ spec }: Declaration, { trustDomain = UNKNOWN_TRUST_DOMAIN }: Controller): boolean {
  if (isStatic(spec) || settingsRefusal(spec) || spec.autoPopulateDNSNames) return true;
  if (
    [spec.dnsNameTemplates, spec.federatesWith, spec.workloadSelectorTemplates?.slice(1)].some(
      (each) => each?.length,
    )
  ) {
    return true;
  }
  const [start] = renderForAnyPod(spec.spiffeIDTemplate, { trustDomain }).parts ?? [];
  // Unless its path begins otherwise, it may be reserved or empty.
  return (
    typeof start !== 'string' ||
    !start.startsWith('spiffe://') ||
    '/spire/'.startsWith(splitId(start).path.slice(0, 7))
  );
}

function queriesOf({ spec }: Declaration, controller: Controller): PodQuery[] {
  const { namespaces, pods } = selectionOf(spec);
  const isImpossible = ({ key, absent, only }: Requirement): boolean =>
    !absent && (!isLabelKey(key) || (only !== undefined && ![...only].some(isLabelValue)));
  if ([...namespaces, ...pods].some(isImpossible)) return [];
  const labelSelector = spellSelector(pods);
  const named = namespaces.find(({ key }) => key === NAMESPACE_NAME_LABEL)?.only;
  const names =
    named &&
    [...named].filter(
      (name) => isDnsLabel(name) && (isStatic(spec) || ignoredBy(controller, name) === undefined),
    );
  return (names && names.length <= MAX_NAMESPACES ? names : [undefined]).map((namespace) => ({
    namespace,
    labelSelector,
  }));
}

import type { BindingSpec, Mode } from '../../api/binding.js';
import { CODES } from '../../api/codes.js';
import type { Labels } from '../../api/object.js';
import { SERVICE_ACCOUNT, valuesOf } from '../../syntax/selector.js';
import { UNKNOWN_TRUST_DOMAIN } from '../../syntax/spiffe-id.js';
import type { Binding } from '../objects.js';
import type { Policy } from '../policy.js';
import { describe, fieldProblem, malformed, type Problem } from '../problem.js';
import { followReferences, podLabelsOf, poolMismatch, type Lookup, type Targets } from './references.js';
import { safetySelectors } from './safety.js';
import { finalSelectors, select, selectVariant, VARIANT_SELECTOR, type Selection } from './selection.js';
import { normalise, type Report } from './spelling.js';
import { defaultPath, isConfinedForAnyPool, renderId } from './spiffe-id.js';
import { computesWithPool, type TemplateData } from './templates.js';

/** A binding, rendered as far as it can be. */
export interface Identity extends Targets {
  readonly binding: Binding;
  readonly mode: Mode;
  readonly spiffeId: string | undefined;
  readonly serviceAccount: string | undefined;
  readonly podLabels: Labels | undefined;
  readonly selectors: readonly string[] | undefined;
  /** Present for a PerObjective binding or a variant with sound selectors, even while a reference is missing. */
  readonly selection: Selection | undefined;
  /** What is wrong with it alone, missing references aside. */
  readonly problems: readonly Problem[];
  /** Whether it renders fully, and so would be issued. */
  readonly complete: boolean;
}

export interface Selecting extends Identity {
  readonly selection: Selection;
}

export interface Rendered extends Identity {
  readonly spiffeId: string;
  readonly podLabels: Labels;
  readonly selectors: readonly string[];
}

export function competes(identity: Identity): identity is Selecting {
  return identity.selection !== undefined && !identity.binding.deleting;
}

export function isRendered(identity: Identity): identity is Rendered {
  return Boolean(identity.spiffeId && identity.selectors);
}

/** Lets templates render before the objective that names the pool exists. */
const UNKNOWN_POOL = 'unknown-pool';

export function identify(binding: Binding, lookup: Lookup, policy: Policy): Identity {
  const { spec } = binding;
  if (!spec) return unusable(binding, malformed(binding));
  return render(binding, spec, lookup, policy);
}

function render(binding: Binding, spec: BindingSpec, lookup: Lookup, policy: Policy): Identity {
  const problems: Problem[] = [];
  const report: Report = (code, field, complaint, restsOn) => {
    problems.push({
      ...fieldProblem(code, binding, ['spec', ...field], complaint),
      ...(restsOn && { restsOn: [restsOn] }),
    });
  };
  const normalised = normalise(spec, report);
  const { mode, container, variant } = normalised;
  const { objective, pool } = followReferences(binding, normalised, lookup, report);
  const mismatch = objective?.found && poolMismatch(binding, objective.found);
  if (mismatch) problems.push(mismatch);
  const podLabels = usableLabels(binding, pool, problems);

  const data: TemplateData = {
    Namespace: binding.namespace,
    BindingName: binding.name,
    ObjectiveName: objective?.name ?? '',
    PoolName: pool?.name ?? UNKNOWN_POOL,
    Mode: mode,
    ContainerDiscriminatorType: container?.type ?? '',
    ContainerDiscriminatorValue: container?.value ?? '',
    TrustDomain: policy.trustDomain ?? UNKNOWN_TRUST_DOMAIN,
  };
  const reportOnTemplate = pool ? report : whateverThePool(report, spec, data, policy);
  const safety = safetySelectors(spec, data, reportOnTemplate);
  const [serviceAccount] = valuesOf(safety ?? [], SERVICE_ACCOUNT);
  const id = renderId(spec, data, defaultPath(spec, data, serviceAccount, variant), policy, reportOnTemplate);
  const awaitsPool =
    !pool && (id?.includes(UNKNOWN_POOL) || computesWithPool(spec.spiffeIDTemplate ?? '', data));
  const spiffeId = awaitsPool ? undefined : id;
  const own = safety && variant ? [...safety, VARIANT_SELECTOR + variant] : safety;
  const selectors = own && podLabels && finalSelectors(own, podLabels, container);

  let selection: Selection | undefined;
  if (serviceAccount && variant) selection = selectVariant(binding.namespace, serviceAccount, variant);
  if (safety && container) {
    const standIn = missingPoolTerm({ objective, pool });
    const terms = standIn ? finalSelectors([...safety, standIn], {}, container) : selectors;
    selection = terms && select(terms, podLabels, container);
  }
  const complete =
    Boolean(spiffeId && selectors && (!objective || objective.found)) &&
    problems.every(({ code }) => !CODES[code].condition);
  return {
    binding,
    mode,
    objective,
    pool,
    spiffeId,
    serviceAccount,
    podLabels,
    selectors,
    selection,
    problems,
    complete,
  };
}

/** Drops what is only wrong with a value that a template computes from the stand-in. */
function whateverThePool(report: Report, spec: BindingSpec, data: TemplateData, policy: Policy): Report {
  return (code, field, ...more) => {
    const isId = field[0] === 'spiffeIDTemplate';
    const template =
      (isId ? spec.spiffeIDTemplate : spec.workloadSelectorTemplates?.[Number(field[1])]) ?? '';
    // Only admission holds an ID to its prefix, so one that might leave it cannot wait for the pool.
    const canWait =
      computesWithPool(template, data) && (!isId || isConfinedForAnyPool(template, data, policy));
    return canWait ? undefined : report(code, field, ...more);
  };
}

function usableLabels(binding: Binding, pool: Targets['pool'], problems: Problem[]): Labels | undefined {
  if (!pool?.found) return undefined;
  const labels = podLabelsOf(pool.found);
  if (typeof labels !== 'string') return labels;
  problems.push({
    code: 'InvalidPoolSelector',
    field: ['spec', 'poolRef'],
    related: [pool.found],
    message:
      `${describe(binding)} takes its pods from ${describe(pool.found)}, whose selector ${labels}. ` +
      'Give the pool at least one label, each with a value.',
  });
  return undefined;
}

/**
 * Two bindings on one missing pool get the same labels, whatever those turn out to be. The term starts
 * with a character that no real selector can.
 */
function missingPoolTerm({ objective, pool }: Targets): string | undefined {
  const source = pool ?? objective;
  return source && !source.found ? `?${source.resources[0]?.name}/${source.name}` : undefined;
}

function unusable(binding: Binding, problems: Problem[]): Identity {
  return {
    binding,
    mode: 'PerObjective',
    objective: undefined,
    pool: undefined,
    spiffeId: undefined,
    serviceAccount: undefined,
    podLabels: undefined,
    selectors: undefined,
    selection: undefined,
    problems,
    complete: false,
  };
}

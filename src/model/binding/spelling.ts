import {
  DEFAULT_CONTAINER_TYPE,
  DEFAULT_MODE,
  type BindingSpec,
  type ContainerType,
  type Mode,
  type Reference,
} from '../../api/binding.js';
import type { Code } from '../../api/codes.js';
import { DEFAULT_POOL_GROUP } from '../../api/resources.js';
import type { Path } from '../../api/schema.js';
import { isDnsLabel, isDnsSubdomain, isLabelValue } from '../../syntax/names.js';
import { quote } from '../../text/quote.js';

export interface Container {
  readonly type: ContainerType;
  readonly value: string;
}

/** A binding's spec in one spelling. A part that is missing or unusable is absent, and has been reported. */
export interface Normalised {
  readonly mode: Mode;
  readonly pool: Reference | undefined;
  readonly objective: Reference | undefined;
  readonly container: Container | undefined;
  readonly variant: string | undefined;
}

/** Records a problem with a field of the binding's spec. `complaint` follows the field's name. */
export type Report = (code: Code, field: Path, complaint: string, restsOn?: Path) => undefined;

/** The one place that knows the spellings of kleym's releases. */
export function normalise(spec: BindingSpec, report: Report): Normalised {
  if (spec.identityBoundary) {
    const [pool, variant] = [variantPoolOf(spec, report), variantOf(spec, report)];
    return { mode: 'PoolOnly', pool, objective: undefined, container: undefined, variant };
  }
  const mode = spec.mode ?? DEFAULT_MODE;
  const [objective, container] = [objectiveOf(spec, mode, report), containerOf(spec, mode, report)];
  return { mode, pool: spec.poolRef, objective, container, variant: undefined };
}

/** The spec with what the mutating webhook fills in. A variant has no mode, as in kleym. */
export function withDefaults(spec: BindingSpec): BindingSpec {
  const { containerDiscriminator: container, identityBoundary } = spec;
  return {
    ...(!identityBoundary && { mode: DEFAULT_MODE }),
    ...spec,
    ...(container && { containerDiscriminator: { type: DEFAULT_CONTAINER_TYPE, ...container } }),
  };
}

const NOT_WITH_VARIANT = ['objectiveRef', 'targetRef', 'containerDiscriminator', 'containerName'] as const;

function variantOf(spec: BindingSpec, report: Report): string | undefined {
  const mixed = [
    ...NOT_WITH_VARIANT.filter((field) => spec[field]),
    ...(spec.mode === 'PerObjective' ? ['mode'] : []),
  ];
  for (const field of mixed) {
    report('InvalidSpec', [field], 'cannot be combined with spec.identityBoundary. Remove one.');
  }
  const { variant = '', ...others } = spec.identityBoundary ?? {};
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) {
    report('InvalidSpec', ['identityBoundary', unknown], 'is not a known field. Use "variant".');
  }
  if (variant && isLabelValue(variant)) return mixed.length === 0 ? variant : undefined;
  const fix = 'Use 1 to 63 letters, digits, ".", "_" and "-".';
  return report(
    'InvalidSpec',
    ['identityBoundary', 'variant'],
    `${variant ? `${quote(variant)} is no label value` : 'is required'}. ${fix}`,
  );
}

function variantPoolOf({ poolRef }: BindingSpec, report: Report): Reference | undefined {
  if (!poolRef) {
    return report(
      'InvalidSpec',
      ['poolRef'],
      'is required with spec.identityBoundary. Name an InferencePool.',
    );
  }
  if (!poolRef.group || poolRef.group === DEFAULT_POOL_GROUP) {
    return { name: poolRef.name, group: DEFAULT_POOL_GROUP };
  }
  return report(
    'InvalidPoolRef',
    ['poolRef', 'group'],
    `must be ${DEFAULT_POOL_GROUP} with spec.identityBoundary.`,
  );
}

/** A binding of kleym v0.11 looks like one of v0.10, but had another ID. */
const FROM_KLEYM =
  ' To keep an ID that kleym v0.11 issued, also set spec.spiffeIDTemplate to ' +
  '"spiffe://{{ .TrustDomain }}/ns/{{ .Namespace }}/sa/SERVICE-ACCOUNT/inference/pool/{{ .PoolName }}".';

function objectiveOf(spec: BindingSpec, mode: Mode, report: Report): Reference | undefined {
  const { objectiveRef, targetRef } = spec;
  if (objectiveRef && targetRef && objectiveRef.name !== targetRef.name) {
    const both = `names ${quote(targetRef.name)}, but spec.objectiveRef names ${quote(objectiveRef.name)}`;
    report('InvalidSpec', ['targetRef'], `${both}. Remove one.`);
  }
  const objective = objectiveRef ?? targetRef;
  if (objective?.name) return objective;
  if (mode === 'PerObjective') {
    const fix = `Name an InferenceObjective, or use mode PoolOnly.${spec.containerDiscriminator || spec.containerName ? '' : FROM_KLEYM}`;
    report('MissingObjectiveRef', ['objectiveRef'], `is required in mode PerObjective. ${fix}`);
  } else if (!spec.poolRef) {
    report('InvalidSpec', ['poolRef'], 'is required when there is no objective. Name an InferencePool.');
  }
  return undefined;
}

function containerOf(spec: BindingSpec, mode: Mode, report: Report): Container | undefined {
  const { containerDiscriminator: long, containerName: short } = spec;
  const field = [long || !short ? 'containerDiscriminator' : 'containerName'];
  if (mode === 'PoolOnly') {
    const fix = 'Remove it, or use mode PerObjective.';
    if (long || short) {
      report('InvalidContainerDiscriminator', field, `is forbidden in mode PoolOnly. ${fix}`);
    }
    return undefined;
  }
  if (!long && !short) {
    const fix = 'Name the container that serves the objective.';
    report('MissingContainerDiscriminator', field, `is required in mode PerObjective. ${fix}`);
    return undefined;
  }
  const type = long?.type ?? DEFAULT_CONTAINER_TYPE;
  const value = (long?.value ?? short ?? '').trim();
  if (long && short && (type !== 'ContainerName' || value !== short.trim())) {
    report('InvalidSpec', ['containerName'], 'disagrees with spec.containerDiscriminator. Remove one.');
  }
  if (type === 'ContainerName' ? isDnsLabel(value) : /^[\w.:/@+-]+$/.test(value)) return { type, value };
  const expected =
    type === 'ContainerName'
      ? 'container name. Use at most 63 lower-case letters, digits and "-".'
      : "image reference. Copy it from the pod's status.containerStatuses.";
  report('InvalidContainerDiscriminator', field, `has ${quote(value)}, which is no ${expected}`);
  return undefined;
}

/** The safety selectors that `serviceAccountName` stands for. */
export function serviceAccountSelectors(
  name: string,
  namespace: string,
  report: Report,
): string[] | undefined {
  if (isDnsSubdomain(name.trim())) return [`k8s:ns:${namespace}`, `k8s:sa:${name.trim()}`];
  const fix = 'Use lower-case letters, digits, "-" and ".".';
  report('InvalidServiceAccountName', ['serviceAccountName'], `${quote(name)} is no Kubernetes name. ${fix}`);
  return undefined;
}

import {
  DEFAULT_CONTAINER_TYPE,
  DEFAULT_MODE,
  type BindingSpec,
  type ContainerType,
  type Mode,
  type Reference,
} from '../../api/binding.js';
import type { Code } from '../../api/codes.js';
import type { Path } from '../../api/schema.js';
import { isDnsLabel, isDnsSubdomain } from '../../syntax/names.js';
import { quote } from '../../text/quote.js';

export interface Container {
  readonly type: ContainerType;
  readonly value: string;
}

/** A binding's spec in one spelling. A part that is missing or unusable is absent, and has been reported. */
export interface Normalised {
  readonly mode: Mode;
  readonly objective: Reference | undefined;
  readonly container: Container | undefined;
}

/** Records a problem with a field of the binding's spec. `complaint` follows the field's name. */
export type Report = (code: Code, field: Path, complaint: string) => undefined;

/** The one place that knows the spellings of kleym's releases. */
export function normalise(spec: BindingSpec, report: Report): Normalised {
  const mode = spec.mode ?? DEFAULT_MODE;
  if (spec.identityBoundary) {
    const fix = 'Select a container with containerDiscriminator, or use mode PoolOnly.';
    report('InvalidSpec', ['identityBoundary'], `comes from kleym v0.12 and is not supported. ${fix}`);
  }
  return { mode, objective: objectiveOf(spec, mode, report), container: containerOf(spec, mode, report) };
}

function objectiveOf(spec: BindingSpec, mode: Mode, report: Report): Reference | undefined {
  const { objectiveRef, targetRef } = spec;
  if (objectiveRef && targetRef && objectiveRef.name !== targetRef.name) {
    const both = `names ${quote(targetRef.name)}, but spec.objectiveRef names ${quote(objectiveRef.name)}`;
    report('InvalidSpec', ['targetRef'], `${both}. Remove one.`);
  }
  const objective = objectiveRef ?? targetRef;
  if (objective?.name) return objective;
  if (mode === 'PerObjective') {
    const fix = 'Name an InferenceObjective, or use mode PoolOnly.';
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

import { VARIANT_LABEL } from './names.js';
import { STRING, STRINGS, type Schema } from './schema.js';

export type Mode = 'PerObjective' | 'PoolOnly';
export type ContainerType = 'ContainerName' | 'ContainerImage';

export const DEFAULT_MODE: Mode = 'PerObjective';
export const DEFAULT_CONTAINER_TYPE: ContainerType = 'ContainerName';

export interface Reference {
  name: string;
  group?: string;
}

/** Every spelling that the kleym operator accepted up to v0.12. */
export interface BindingSpec {
  mode?: Mode;
  poolRef?: Reference;
  objectiveRef?: Reference;
  targetRef?: { name: string };
  serviceAccountName?: string;
  workloadSelectorTemplates?: string[];
  containerDiscriminator?: { type?: ContainerType; value: string };
  containerName?: string;
  spiffeIDTemplate?: string;
  selectorSource?: 'DerivedFromPool';
  identityBoundary?: { variant?: string };
}

export type FailureCondition = 'Conflict' | 'InvalidRef' | 'UnsafeSelector' | 'RenderFailure';

export interface Condition {
  type: string;
  status: string;
  reason: string;
  message: string;
  observedGeneration?: number;
  lastTransitionTime: string;
}

export interface BindingStatus {
  conditions?: Condition[];
  computedSpiffeIDs?: { mode: Mode; spiffeID: string }[];
  renderedSelectors?: { spiffeID: string; selectors: readonly string[] }[];
  trustDomain?: string;
  clusterSPIFFEIDClassName?: string;
  fingerprint?: string;
  warnings?: string[];
}

function text(description: string, values?: string[]): Schema {
  return { type: 'string', description, ...(values && { enum: values }) };
}

function reference(kind: string, description: string): Schema {
  return {
    type: 'object',
    description,
    required: ['name'],
    properties: {
      name: text(`Name of the ${kind}, in the binding's namespace.`),
      group: text(`API group of the ${kind}. When absent, the supported groups are tried in order.`),
    },
  };
}

// Only shapes are checked here. The API server answers a schema error with 422, on which
// `kubectl apply --force` deletes the live object, so every other check is left to the rules.
export const BINDING_SPEC: Schema = {
  type: 'object',
  description: 'Which containers get the identity.',
  properties: {
    mode: text(
      'PerObjective (the default) identifies one container of the pool as an objective. PoolOnly identifies all its containers as the pool.',
      ['PerObjective', 'PoolOnly'],
    ),
    poolRef: reference(
      'InferencePool',
      "The pool whose pods are selected. Defaults to the objective's pool.",
    ),
    objectiveRef: reference('InferenceObjective', 'The objective to identify. Required for PerObjective.'),
    serviceAccountName: text(
      'Service account that the pods must run as. Required unless workloadSelectorTemplates names one.',
    ),
    containerDiscriminator: {
      type: 'object',
      description: 'The container that gets the identity. Required for PerObjective, forbidden for PoolOnly.',
      required: ['value'],
      properties: {
        type: text('What value holds. Defaults to ContainerName.', ['ContainerName', 'ContainerImage']),
        value: text("The container's name, or its image as the pod's status reports it."),
      },
    },
    workloadSelectorTemplates: {
      ...STRINGS,
      description:
        'Further SPIRE selectors, as Go templates. Without serviceAccountName they must yield k8s:ns:<own namespace> and one k8s:sa:<name>.',
    },
    spiffeIDTemplate: text(
      "A custom SPIFFE ID, as a Go template. By default it must stay under /ns/<the binding's namespace>/.",
    ),
    targetRef: {
      type: 'object',
      description: 'Older spelling of objectiveRef.',
      required: ['name'],
      properties: { name: text("Name of the InferenceObjective, in the binding's namespace.") },
    },
    containerName: text('Short spelling of a containerDiscriminator of type ContainerName.'),
    selectorSource: text('Has no effect. Accepted for older manifests.', ['DerivedFromPool']),
    identityBoundary: {
      type: 'object',
      description:
        "Identifies the pool's pods of one variant. It takes the place of an objective and a container.",
      properties: { variant: text(`The value of the pods' label ${VARIANT_LABEL}.`) },
      // So that another field is refused, rather than silently dropped.
      'x-kubernetes-preserve-unknown-fields': true,
    },
  },
};

function listOf(description: string, properties: Record<string, Schema>, required?: string[]): Schema {
  return { type: 'array', description, items: { type: 'object', properties, ...(required && { required }) } };
}

export const BINDING_STATUS: Schema = {
  type: 'object',
  description: 'What the reconciler last found.',
  // Some kleym releases wrote further fields.
  'x-kubernetes-preserve-unknown-fields': true,
  properties: {
    conditions: {
      ...listOf(
        'Ready, Conflict, InvalidRef, UnsafeSelector and RenderFailure.',
        {
          type: STRING,
          status: STRING,
          reason: STRING,
          message: STRING,
          observedGeneration: { type: 'integer' },
          lastTransitionTime: STRING,
        },
        ['type', 'status'],
      ),
      'x-kubernetes-list-type': 'map',
      'x-kubernetes-list-map-keys': ['type'],
    },
    computedSpiffeIDs: listOf('The SPIFFE ID that is issued.', { mode: STRING, spiffeID: STRING }),
    renderedSelectors: listOf('The selectors that a container must match to get it.', {
      spiffeID: STRING,
      selectors: STRINGS,
    }),
    trustDomain: text('Trust domain that the reconciler runs with.'),
    clusterSPIFFEIDClassName: text('Class that the reconciler gives to ClusterSPIFFEIDs.'),
    fingerprint: text(
      'Digest of the selected containers, or of the variant. Bindings that share it collide.',
    ),
    warnings: { ...STRINGS, description: 'Codes of findings that stand but revoke nothing.' },
  },
};

import {
  BINDING_SPEC,
  BINDING_STATUS,
  type BindingSpec,
  type BindingStatus,
  type Condition,
} from '../api/binding.js';
import { CLUSTER_SPIFFE_ID_SPEC, type ClusterSpiffeIdSpec } from '../api/clusterspiffeid.js';
import { isCode, type Code } from '../api/codes.js';
import { FEDERATION_SPEC, type FederationSpec } from '../api/federation.js';
import { OBJECTIVE_SPEC, POOL_SPEC, type ObjectiveSpec, type PoolSpec } from '../api/inference.js';
import {
  ALLOW_ANNOTATION,
  BINDING_NAME_LABEL,
  BINDING_NAMESPACE_LABEL,
  CLASS_LABEL,
  MANAGED_BY,
  MANAGED_BY_LABEL,
  PROTECT_ANNOTATION,
  REPLACES_ANNOTATION,
} from '../api/names.js';
import { isRecord, keyOf, type Address, type KubeObject } from '../api/object.js';
import { findInput, type Resource } from '../api/resources.js';
import { STRING, STRINGS, validator, type Schema, type Violation } from '../api/schema.js';
import { STATIC_ENTRY_SPEC, type StaticEntrySpec } from '../api/static-entry.js';
import { excessIn, isWithinLimits } from './limits.js';

interface Common<Kind, Spec> extends Address {
  readonly kind: Kind;
  /** `namespace/name`, or the name alone when cluster-scoped. */
  readonly key: string;
  readonly uid: string;
  readonly version: string;
  readonly deleting: boolean;
  /** The codes that its `svidgate/allow` annotation silences. */
  readonly allow: readonly Code[];
  /** Absent when the object is malformed; `violations` then says how. */
  readonly spec: Spec | undefined;
  readonly violations: readonly Violation[];
}

export interface Binding extends Common<'InferenceIdentityBinding', BindingSpec> {
  readonly generation: number;
  readonly finalizers: readonly string[];
  readonly status: BindingStatus;
  /** Whether `svidgate/protect` forbids taking its identity. */
  readonly isProtected: boolean;
  /** The key of the binding that its `svidgate/replaces` names. */
  readonly replaces: string | undefined;
}

export interface ClusterSpiffeId extends Common<'ClusterSPIFFEID', ClusterSpiffeIdSpec> {
  /** For a managed object, the `namespace/name` in its ownership labels. */
  readonly owner: string | undefined;
  readonly classLabel: string | undefined;
}

export type Pool = Common<'InferencePool', PoolSpec>;
export type Objective = Common<'InferenceObjective', ObjectiveSpec>;
export type Federation = Common<'ClusterFederatedTrustDomain', FederationSpec>;
export type StaticEntry = Common<'ClusterStaticEntry', StaticEntrySpec>;
export type SpireItem = ClusterSpiffeId | StaticEntry | Federation;

/** What we keep of an object: only the fields that something reads. */
export type Item = Binding | Pool | Objective | SpireItem;

const NONE: readonly never[] = Object.freeze([]);

const METADATA: Schema = {
  type: 'object',
  properties: {
    name: STRING,
    namespace: STRING,
    uid: STRING,
    resourceVersion: STRING,
    finalizers: STRINGS,
    labels: { type: 'object' },
    annotations: {
      type: 'object',
      properties: { [ALLOW_ANNOTATION]: STRING, [PROTECT_ANNOTATION]: STRING, [REPLACES_ANNOTATION]: STRING },
    },
  },
};

function objectValidator(spec: Schema): (object: unknown) => Violation[] {
  return validator({
    type: 'object',
    required: ['metadata', 'spec'],
    properties: { metadata: METADATA, spec },
  });
}

const VALIDATORS: Record<Item['kind'], (object: unknown) => Violation[]> = {
  InferenceIdentityBinding: objectValidator(BINDING_SPEC),
  InferencePool: objectValidator(POOL_SPEC),
  InferenceObjective: objectValidator(OBJECTIVE_SPEC),
  ClusterSPIFFEID: objectValidator(CLUSTER_SPIFFE_ID_SPEC),
  ClusterFederatedTrustDomain: objectValidator(FEDERATION_SPEC),
  ClusterStaticEntry: objectValidator(STATIC_ENTRY_SPEC),
};
const validateStatus = validator(BINDING_STATUS);

/** The input resource that a manifest belongs to, if any. */
export function resourceOf(object: unknown): Resource | undefined {
  if (!isRecord(object) || typeof object.apiVersion !== 'string' || typeof object.kind !== 'string') return;
  return findInput(object.apiVersion.split('/')[0] ?? '', object.kind);
}

/** Reads an object of an input resource. It never throws: whatever is wrong ends up in `violations`. */
export function readItem(resource: Resource, object: unknown, defaultNamespace: string = 'default'): Item {
  const kind = resource.kind as Item['kind'];
  const { metadata: rawMetadata, spec, status } = isRecord(object) ? object : ({} as Partial<KubeObject>);
  const metadata = isRecord(rawMetadata) ? rawMetadata : {};
  const kept = isRecord(spec) ? fieldsRead(kind, spec) : spec;
  const violations = excessIn(kind, kept, metadata.finalizers) ?? VALIDATORS[kind](object);
  const namespace = resource.namespaced ? text(metadata, 'namespace') || defaultNamespace : '';
  const name = text(metadata, 'name') || text(metadata, 'generateName');
  const allow = text(metadata.annotations, ALLOW_ANNOTATION);
  const common = {
    kind,
    resource,
    namespace,
    name,
    key: keyOf(namespace, name),
    uid: text(metadata, 'uid'),
    version: text(metadata, 'resourceVersion'),
    deleting: text(metadata, 'deletionTimestamp') !== '',
    allow: allow ? [...new Set(allow.split(/[\s,]+/).filter(isCode))] : NONE,
    spec: violations.length > 0 ? undefined : kept,
    violations: violations.length > 0 ? violations : NONE,
  };
  if (kind === 'ClusterSPIFFEID') {
    return Object.assign(common, {
      owner: ownerOf(metadata.labels),
      classLabel: text(metadata.labels, CLASS_LABEL) || undefined,
    }) as Item;
  }
  if (kind !== 'InferenceIdentityBinding') return common as Item;
  const replaces = text(metadata.annotations, REPLACES_ANNOTATION).trim();
  return Object.assign(common, {
    isProtected: text(metadata.annotations, PROTECT_ANNOTATION).toLowerCase() === 'true',
    replaces: replaces && replaces !== name ? keyOf(namespace, replaces) : undefined,
    generation: Number(metadata.generation) || 0,
    finalizers: Array.isArray(metadata.finalizers) ? metadata.finalizers : NONE,
    status:
      status !== undefined && isWithinLimits(status) && validateStatus(status).length === 0 ? status : {},
  }) as Item;
}

/** Whether an object of an API version that we do not know still has the fields that we read. */
export function hasKnownFields(item: Item): boolean {
  if (item.kind !== 'InferencePool') return item.spec !== undefined;
  const { selector = {} } = item.spec ?? {};
  const values = Object.values(isRecord(selector.matchLabels) ? selector.matchLabels : selector);
  return values.length > 0 && values.every((value) => typeof value === 'string');
}

export function readyCondition({ status }: Binding): Condition | undefined {
  return status.conditions?.find(({ type }) => type === 'Ready');
}

function fieldsRead(kind: Item['kind'], spec: Record<string, unknown>): object {
  if (kind === 'InferencePool') return { selector: spec.selector ?? {} };
  if (kind === 'InferenceObjective') return { poolRef: spec.poolRef };
  if (kind === 'ClusterStaticEntry') {
    // It is by this field that we tell the two kinds of spec apart.
    const { spiffeIDTemplate: _, ...own } = spec;
    return own;
  }
  return spec;
}

function ownerOf(labels: unknown): string | undefined {
  if (text(labels, MANAGED_BY_LABEL) !== MANAGED_BY) return undefined;
  return `${text(labels, BINDING_NAMESPACE_LABEL)}/${text(labels, BINDING_NAME_LABEL)}`;
}

function text(map: unknown, key: string): string {
  const value = isRecord(map) ? map[key] : undefined;
  return typeof value === 'string' ? value : '';
}

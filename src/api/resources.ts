/** One collection of the Kubernetes API. Resources are constants, so they compare by identity. */
export interface Resource {
  readonly kind: string;
  readonly group: string;
  readonly version: string;
  readonly apiVersion: string;
  readonly plural: string;
  /** `plural.group`, as kubectl and RBAC spell it. */
  readonly name: string;
  readonly namespaced: boolean;
}

export function define(apiVersion: string, kind: string, scope: 'Namespaced' | 'Cluster'): Resource {
  const [version = '', group = ''] = apiVersion.split('/').reverse();
  const plural = `${kind.toLowerCase().replace(/y$/, 'ie').replace(/s$/, '')}s`;
  const name = group ? `${plural}.${group}` : plural;
  return { kind, group, version, apiVersion, plural, name, namespaced: scope === 'Namespaced' };
}

export const BINDINGS = define('kleym.sonda.red/v1alpha1', 'InferenceIdentityBinding', 'Namespaced');
export const CLUSTER_SPIFFE_IDS = define('spire.spiffe.io/v1alpha1', 'ClusterSPIFFEID', 'Cluster');
export const STATIC_ENTRIES = define('spire.spiffe.io/v1alpha1', 'ClusterStaticEntry', 'Cluster');
export const FEDERATIONS = define('spire.spiffe.io/v1alpha1', 'ClusterFederatedTrustDomain', 'Cluster');

/** What the objective CRDs fill in when `spec.poolRef` has no group. */
export const DEFAULT_POOL_GROUP = 'inference.networking.k8s.io';

/** A reference without a group tries these in order. */
export const POOLS: readonly Resource[] = [
  define('inference.networking.k8s.io/v1', 'InferencePool', 'Namespaced'),
  define('inference.networking.x-k8s.io/v1alpha2', 'InferencePool', 'Namespaced'),
];
export const OBJECTIVES: readonly Resource[] = [
  define('llm-d.ai/v1alpha2', 'InferenceObjective', 'Namespaced'),
  define('inference.networking.x-k8s.io/v1alpha2', 'InferenceObjective', 'Namespaced'),
  define('inference.networking.k8s.io/v1', 'InferenceObjective', 'Namespaced'),
];

/** The resources that decide which containers a binding selects. */
export const SELECTING: readonly Resource[] = [...POOLS, ...OBJECTIVES, BINDINGS];

/** Everything the rules read. */
export const INPUTS: readonly Resource[] = [...SELECTING, CLUSTER_SPIFFE_IDS, STATIC_ENTRIES, FEDERATIONS];

/** Inputs that no binding depends on, so that we do without the right to read them. */
export const OPTIONAL_INPUTS: readonly Resource[] = [STATIC_ENTRIES, FEDERATIONS];

export function findInput(group: string, kind: string): Resource | undefined {
  return INPUTS.find((resource) => resource.kind === kind && resource.group === group);
}

export const CRDS = define('apiextensions.k8s.io/v1', 'CustomResourceDefinition', 'Cluster');
export const EVENTS = define('v1', 'Event', 'Namespaced');
export const NAMESPACES = define('v1', 'Namespace', 'Cluster');
export const PODS = define('v1', 'Pod', 'Namespaced');
export const SECRETS = define('v1', 'Secret', 'Namespaced');
export const LEASES = define('coordination.k8s.io/v1', 'Lease', 'Namespaced');
export const SELF_REVIEWS = define('authentication.k8s.io/v1', 'SelfSubjectReview', 'Cluster');
export const WEBHOOK_CONFIGURATIONS: readonly Resource[] = [
  define('admissionregistration.k8s.io/v1', 'ValidatingWebhookConfiguration', 'Cluster'),
  define('admissionregistration.k8s.io/v1', 'MutatingWebhookConfiguration', 'Cluster'),
];
export const OPENSHIFT_MANAGERS = define(
  'operator.openshift.io/v1alpha1',
  'ZeroTrustWorkloadIdentityManager',
  'Cluster',
);

/** `unreadable`: its objects may well exist, but not in a version that we can read. */
export type Availability = 'served' | 'missing' | 'unreadable';

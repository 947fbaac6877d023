import type { FailureCondition } from './binding.js';

export type Severity = 'error' | 'warning';

export interface CodeInfo {
  /** An error is a denial at admission. */
  severity: Severity;
  summary: string;
  /** The condition that a stored binding fails with, losing its ClusterSPIFFEID. */
  condition?: FailureCondition;
}

function error(summary: string, condition?: FailureCondition): CodeInfo {
  return { severity: 'error', summary, condition };
}

function warning(summary: string, condition?: FailureCondition): CodeInfo {
  return { severity: 'warning', summary, condition };
}

/** Every finding code. Each has an entry in `report/manual`, from which `docs/codes.md` is generated. */
export const CODES = {
  IdentityCollision: error('Two identities select the same containers', 'Conflict'),
  VariantReuse: error('Two bindings use one variant of one service account', 'Conflict'),
  IdentityOverlap: error("One binding's containers lie within another's"),
  PossibleOverlap: warning('A pod could match two bindings'),
  DuplicateSPIFFEID: warning('Different containers share a SPIFFE ID'),
  IdentityRevoked: warning('A write takes away the identity of a binding'),
  IdentityLost: warning('A write leaves running containers with no identity'),
  WaitingForHandover: warning('A binding waits for the one that it replaces'),

  TargetPoolNotFound: warning('The pool does not exist', 'InvalidRef'),
  TargetObjectiveNotFound: warning('The objective does not exist', 'InvalidRef'),
  InferencePoolCRDMissing: warning('The InferencePool CRD is not installed', 'InvalidRef'),
  InferenceObjectiveCRDMissing: warning('The InferenceObjective CRD is not installed', 'InvalidRef'),
  UnreadableAPIVersion: warning('A CRD serves no version that svidgate can read'),
  InvalidPoolRef: error('The pool reference cannot be followed', 'InvalidRef'),
  InvalidObjectiveRef: error('The objective reference cannot be followed', 'InvalidRef'),
  InvalidPoolSelector: error("The pool's selector cannot become SPIRE selectors", 'UnsafeSelector'),
  UnsafeSelector: error('The selectors do not pin one namespace and service account', 'UnsafeSelector'),
  InvalidSpec: error('The object is malformed', 'RenderFailure'),
  MissingObjectiveRef: error('A PerObjective binding names no objective', 'RenderFailure'),
  MissingContainerDiscriminator: error('A PerObjective binding names no container', 'RenderFailure'),
  InvalidContainerDiscriminator: error('The container cannot be selected', 'RenderFailure'),
  InvalidServiceAccountName: error('The service account name is malformed', 'RenderFailure'),
  SelectorTemplateRenderFailed: error('A selector template does not render', 'RenderFailure'),
  SPIFFEIDRenderFailed: error('The SPIFFE ID template does not render', 'RenderFailure'),
  InvalidSPIFFEID: error('SPIRE would not accept the SPIFFE ID', 'RenderFailure'),
  ForeignSPIFFEID: error("A custom SPIFFE ID leaves its namespace's prefix"),
  ClusterSPIFFEIDCRDMissing: warning('The ClusterSPIFFEID CRD is not installed', 'RenderFailure'),
  ClassNotWatched: warning("SPIRE's controller probably ignores this class"),

  ManagedResource: error('Only svidgate may write this ClusterSPIFFEID'),
  IdentityImpersonation: error('The SPIFFE ID belongs to another binding or service account'),
  InvalidTemplate: error("SPIRE's controller cannot run a template"),
  InvalidEntry: error('SPIRE refuses a selector, DNS name, TTL or hint'),
  SelectsNothing: warning('No workload can match the selectors'),
  NamespaceIgnored: warning("SPIRE's controller skips the namespace"),
  DuplicateHint: error('Two identities of one workload share a hint'),
  MultipleIdentities: warning('A workload gets several identities'),
  MaskedEntry: warning('Two objects make the same entry with different settings'),
  DroppedEntry: warning('The agent drops one of two entries with one ID and hint'),
  FallbackSuppressed: warning('Unrelated pods lose their fallback identity'),
  UnknownFederation: warning('A federated trust domain is not declared'),
  DuplicateFederation: warning('Two federations name one trust domain'),
  MissingBundle: warning('A bundle endpoint cannot be authenticated'),
  UnconfinedIdentity: warning('A fixed SPIFFE ID is open to any namespace'),
  IDFromAnnotation: warning('A pod chooses its own SPIFFE ID'),
  AmbiguousIdentity: warning('Pods in different namespaces can get one SPIFFE ID'),
  BroadPrivilege: warning('A privileged identity is open to any namespace'),

  UnrenderedTemplate: warning('A Helm template was not checked'),
  UnknownKind: warning('An apiVersion or kind is missing or misspelled'),
  BareArray: warning('Objects stand in an array that kubectl cannot read'),
  DuplicateKey: warning('A key is given twice'),
  DuplicateObject: warning('Two different objects have one name'),
  EmptyInput: warning('The input holds no document'),
  UnknownAllowCode: warning('The annotation svidgate/allow names no code'),
} satisfies Record<string, CodeInfo>;

export type Code = keyof typeof CODES;

/** The reasons of a binding's Ready condition that no finding has. */
export const STATUS_REASONS = ['Reconciled', 'TakeoverMismatch', 'WaitingForCleanup'] as const;

export type StatusReason = (typeof STATUS_REASONS)[number];

export function isCode(text: string): text is Code {
  return Object.hasOwn(CODES, text);
}

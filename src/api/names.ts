// Names that are stored in users' clusters. The `kleym` ones let us adopt that operator's objects in place.

export const FINALIZER = 'kleym.sonda.red/inferenceidentitybinding-finalizer';
export const MANAGED_BY_LABEL = 'kleym.sonda.red/managed-by';
export const MANAGED_BY = 'kleym';
export const BINDING_NAME_LABEL = 'kleym.sonda.red/binding-name';
export const BINDING_NAMESPACE_LABEL = 'kleym.sonda.red/binding-namespace';
export const OWNERSHIP_LABELS: readonly string[] = [
  MANAGED_BY_LABEL,
  BINDING_NAME_LABEL,
  BINDING_NAMESPACE_LABEL,
];

/** SPIRE's controller can be told to cache only the objects that have its class in this label. */
export const CLASS_LABEL = 'spire.spiffe.io/class-name';

/** On pods. Whoever may set it chooses among the identities of a service account's variants. */
export const VARIANT_LABEL = 'identity.kleym.sonda.red/variant';

export const ALLOW_ANNOTATION = 'svidgate/allow';
export const PROTECT_ANNOTATION = 'svidgate/protect';
export const REPLACES_ANNOTATION = 'svidgate/replaces';

/** The API server sets this label on every namespace. */
export const NAMESPACE_NAME_LABEL = 'kubernetes.io/metadata.name';

/** The Service and both webhook configurations. */
export const APP_NAME = 'svidgate';
export const TLS_SECRET = 'svidgate-tls';
export const LEADER_LEASE = 'svidgate-leader';
export const LEDGER_LEASE = 'svidgate-ledger';

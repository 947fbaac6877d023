import type { Controller } from './controller.js';

/** The settings that change a verdict. */
export interface Policy {
  /** Without it, the comparisons that need it are skipped. */
  trustDomain?: string;
  /** The class of the ClusterSPIFFEIDs that bindings compile to. */
  className?: string;
  /** The settings of SPIRE's controller, when its configuration was found. */
  controller?: Controller;
  /** How `IdentityOverlap` is reported. Defaults to `deny`. */
  overlap?: 'deny' | 'warn';
  /** Who loses an identity in a stored collision. Defaults to `revoke-all`. */
  onCollision?: 'revoke-all' | 'keep-incumbent';
  /** A binding template for the path that custom IDs must stay under. Defaults to `/ns/{{ .Namespace }}/`. */
  spiffeIdPrefix?: string;
  /** kleym is the one that reconciles, so its outputs follow every edit. */
  besideKleym?: boolean;
}

/** Fills in what no flag has given. */
export function withControllerDefaults(policy: Policy, { trustDomain, className }: Controller): Policy {
  return {
    ...policy,
    trustDomain: policy.trustDomain ?? trustDomain,
    className: policy.className ?? (className || undefined),
  };
}

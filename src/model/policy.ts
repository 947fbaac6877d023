/** The settings that change a verdict. */
export interface Policy {
  /** Without it, the comparisons that need it are skipped. */
  trustDomain?: string;
  /** The class of the ClusterSPIFFEIDs that bindings compile to. */
  className?: string;
  /** How `IdentityOverlap` is reported. Defaults to `deny`. */
  overlap?: 'deny' | 'warn';
  /** Who loses an identity in a stored collision. Defaults to `revoke-all`. */
  onCollision?: 'revoke-all' | 'keep-incumbent';
  /** A binding template for the path that custom IDs must stay under. Defaults to `/ns/{{ .Namespace }}/`. */
  spiffeIdPrefix?: string;
}

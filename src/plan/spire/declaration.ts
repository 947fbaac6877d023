import { keyOf } from '../../api/object.js';
import { isStatic, type EntrySpec } from '../../model/entry-settings.js';
import { quote } from '../../text/quote.js';
import { remembered } from '../../model/remembered.js';

/** The object that a user wrote. */
export interface Source {
  readonly kind: 'ClusterSPIFFEID' | 'ClusterStaticEntry' | 'InferenceIdentityBinding';
  /** Empty for a cluster-scoped one. */
  readonly namespace: string;
  readonly name: string;
}

/** What SPIRE's controller makes entries from: a ClusterSPIFFEID, a binding as one, or a static entry. */
export interface Declaration {
  readonly source: Source;
  /** What is derived from a spec is kept for as long as the spec is, so it must not change. */
  readonly spec: EntrySpec;
  /** Sorts the older first. Without it, the order is unknown. */
  readonly age?: string | undefined;
}

/** An object that declares nothing, and why. */
export interface Withheld {
  readonly source: Source;
  readonly reason: string;
}

export function isFallback({ spec }: Declaration): boolean {
  return !isStatic(spec) && spec.fallback === true;
}

export function sourceKey({ kind, namespace, name }: Source): string {
  return `${kind}/${namespace}/${name}`;
}

/** `binding llm/chat`, or `fallback "default"` */
export function describeSource({ kind, namespace, name }: Source, fallback: boolean = false): string {
  if (kind === 'InferenceIdentityBinding') return `binding ${keyOf(namespace, name)}`;
  return `${fallback ? 'fallback' : kind} ${quote(name)}`;
}

export const describeDeclaration = remembered((declaration: Declaration): string => {
  return describeSource(declaration.source, isFallback(declaration));
});

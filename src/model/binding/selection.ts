import { hash } from 'node:crypto';
import { VARIANT_LABEL } from '../../api/names.js';
import type { Labels } from '../../api/object.js';
import {
  CONTAINER_IMAGE,
  CONTAINER_NAME,
  contradicts,
  includesAll,
  POD_LABEL,
  SERVICE_ACCOUNT,
  valuesOf,
} from '../../syntax/selector.js';
import { clip, quote } from '../../text/quote.js';
import { remembered } from '../remembered.js';
import type { Container } from './spelling.js';

export const VARIANT_SELECTOR = `${POD_LABEL}${VARIANT_LABEL}:`;

/** What only one binding may have: the containers of a PerObjective binding, or a service account's variant. */
export interface Selection {
  readonly fingerprint: string;
  /** Its selectors. While the pool is missing, one term that names it stands in for its labels. */
  readonly terms: readonly string[];
  /** Absent while the pool is missing. */
  readonly podLabels: Labels | undefined;
  /** One of these two is present. */
  readonly container?: Container;
  readonly variant?: { readonly serviceAccount: string; readonly name: string };
}

export type Relation = 'IdentityCollision' | 'IdentityOverlap' | 'PossibleOverlap';

/** All the bindings of a pool share these. */
const spell = remembered((labels: Labels): { entries: [string, string][]; selectors: string[] } => {
  const entries = sortedLabels(labels);
  return { entries, selectors: entries.map(([key, value]) => `${POD_LABEL}${key}:${value}`) };
});

/** The final selector set: without repeats, in byte order. */
export function finalSelectors(
  safety: readonly string[],
  podLabels: Labels,
  container?: Container,
): string[] {
  const selectors = new Set(safety);
  for (const selector of spell(podLabels).selectors) selectors.add(selector);
  if (container) {
    selectors.add((container.type === 'ContainerName' ? CONTAINER_NAME : CONTAINER_IMAGE) + container.value);
  }
  const sorted = [...selectors].sort();
  // JavaScript orders by UTF-16 unit, which differs from UTF-8's order only once surrogates appear.
  if (!sorted.some((selector) => /[\ud800-\udfff]/.test(selector))) return sorted;
  return sorted.sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
}

export function select(
  terms: readonly string[],
  podLabels: Labels | undefined,
  container: Container,
): Selection {
  // JSON keeps the parts apart, so no two selections share an encoding.
  const encoded = JSON.stringify([
    podLabels ? spell(podLabels).entries : [],
    terms,
    container.type,
    container.value,
  ]);
  return { fingerprint: hash('sha256', encoded), terms, podLabels, container };
}

/** Whatever the pool. Its one term is no selector, so it can collide with its like, and overlaps nothing. */
export function selectVariant(namespace: string, serviceAccount: string, name: string): Selection {
  const term = `?variant:${namespace}:${serviceAccount}:${name}`;
  return {
    fingerprint: hash('sha256', term),
    terms: [term],
    podLabels: undefined,
    variant: { serviceAccount, name },
  };
}

export function sortedLabels(labels: Labels = {}): [string, string][] {
  return Object.entries(labels).sort(([a], [b]) => (a < b ? -1 : 1));
}

/** How two selections relate, if a container can match both. */
export function relate(a: Selection, b: Selection): Relation | undefined {
  if (a.fingerprint === b.fingerprint) return 'IdentityCollision';
  if (includesAll(a.terms, b.terms) || includesAll(b.terms, a.terms)) return 'IdentityOverlap';
  if (!a.podLabels || !b.podLabels || contradicts([...a.terms, ...b.terms])) return undefined;
  return 'PossibleOverlap';
}

/** Whether a container that matches the one, or the other, is certain to get both identities. */
export function inConflict(a: Selection | undefined, b: Selection | undefined): boolean {
  const relation = a && b && relate(a, b);
  return relation === 'IdentityCollision' || relation === 'IdentityOverlap';
}

/** `app=vllm,tier=gpu`, as `kubectl get pods -l` takes it. */
export function describeLabels(selectors: readonly string[]): string {
  const labels = new Set(valuesOf(selectors, POD_LABEL).map((label) => label.replace(':', '=')));
  return quote([...labels].sort().join(',')).slice(1, -1);
}

/** `pods app=vllm, service account vllm, container name "server"` */
export function describeSelection({ terms, podLabels, container, variant }: Selection): string {
  if (!container) return `service account ${variant?.serviceAccount}, variant ${quote(variant?.name ?? '')}`;
  const pods = podLabels ? `pods ${describeLabels(terms)}` : 'the pods of a pool that does not exist yet';
  const account = clip(valuesOf(terms, SERVICE_ACCOUNT).join());
  const by = container.type === 'ContainerName' ? 'name' : 'image';
  return `${pods}, service account ${account}, container ${by} ${quote(container.value)}`;
}

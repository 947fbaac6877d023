// The selectors of SPIRE's Kubernetes workload attestor.

export const NAMESPACE = 'k8s:ns:';
export const SERVICE_ACCOUNT = 'k8s:sa:';
export const POD_LABEL = 'k8s:pod-label:';
export const CONTAINER_NAME = 'k8s:container-name:';
export const CONTAINER_IMAGE = 'k8s:container-image:';

const SINGLE_VALUED =
  /^k8s:(?:(?:pod|ns)-label:[^:]*|ns|sa|node-name|pod-uid|pod-name|container-name|container-image|pod(?:-init)?-image-count):/;

/** What a selector constrains. A container has one value for each slot, so two values contradict. */
export function slotOf(selector: string): string {
  return SINGLE_VALUED.exec(selector)?.[0] ?? selector;
}

export function contradicts(selectors: readonly string[]): boolean {
  return new Set(selectors.map(slotOf)).size < new Set(selectors).size;
}

/** Two selectors that no container has together. One container can match two spellings of an image. */
export function contradiction(selectors: readonly string[]): [string, string] | undefined {
  const seen = new Map<string, string>();
  for (const selector of selectors) {
    const slot = slotOf(selector);
    const earlier = seen.get(slot) ?? selector;
    if (earlier !== selector && slot !== CONTAINER_IMAGE) return [earlier, selector];
    seen.set(slot, selector);
  }
  return undefined;
}

export function valuesOf(selectors: readonly string[], prefix: string): string[] {
  return selectors.filter((each) => each.startsWith(prefix)).map((each) => each.slice(prefix.length));
}

const SETS = new WeakMap<readonly string[], Set<string>>();

export function includesAll(terms: readonly string[], wanted: readonly string[]): boolean {
  if (wanted.length > terms.length) return false;
  // Real sets have a handful of terms, for which building a Set costs more than it saves.
  if (wanted.length <= 16) return wanted.every((term) => terms.includes(term));
  const all = SETS.get(terms) ?? new Set(terms);
  SETS.set(terms, all);
  return wanted.every((term) => all.has(term));
}

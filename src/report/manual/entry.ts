/** What the manual says about one code. */
export interface Entry {
  /** What is wrong and what to do, in plain sentences. */
  readonly advice: string;
  /** YAML. Beside the objects in `examples/`, the first earns the code and the second earns none. */
  readonly wrong: string;
  readonly right: string;
  /** What `check` needs for the examples, beside the trust domain. */
  readonly flags?: readonly string[];
  /** Marks examples that take a cluster to show, which the test therefore does not run. */
  readonly needsCluster?: true;
}

/** One YAML document. `metadata` is the inside of a flow map, and each line of `spec` is indented for you. */
export function manifest(
  apiVersion: string,
  kind: string,
  metadata: string,
  spec: readonly string[],
): string {
  const head = [`apiVersion: ${apiVersion}`, `kind: ${kind}`, `metadata: { ${metadata} }`, 'spec:'];
  return [...head, ...spec.map((line) => `  ${line}`), ''].join('\n');
}

export function documents(...texts: string[]): string {
  return texts.join('---\n');
}

/** A sound binding, with fields changed or added. `null` removes one. */
export function binding(changes: Record<string, string | null> = {}, name: string = 'summarize'): string {
  const spec = {
    poolRef: '{ name: vllm }',
    objectiveRef: '{ name: summarize }',
    serviceAccountName: 'vllm',
    containerName: 'sidecar',
    ...changes,
  };
  return manifest(
    'kleym.sonda.red/v1alpha1',
    'InferenceIdentityBinding',
    `name: ${name}, namespace: llm`,
    linesOf(spec),
  );
}

/** A sound ClusterSPIFFEID for the pods `app: NAME` in the namespace `shop`, changed likewise. */
export function clusterSpiffeId(changes: Record<string, string | null> = {}, name: string = 'web'): string {
  const spec = {
    spiffeIDTemplate: `spiffe://example.org/ns/shop/${name}`,
    namespaceSelector: '{ matchLabels: { kubernetes.io/metadata.name: shop } }',
    podSelector: `{ matchLabels: { app: ${name} } }`,
    ...changes,
  };
  return manifest('spire.spiffe.io/v1alpha1', 'ClusterSPIFFEID', `name: ${name}`, linesOf(spec));
}

function linesOf(spec: Record<string, string | null>): string[] {
  return Object.entries(spec).flatMap(([key, value]) => (value === null ? [] : `${key}: ${value}`));
}

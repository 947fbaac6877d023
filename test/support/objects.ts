// Manifests for tests. A binding's objective has the binding's name, unless a test says otherwise.

export const V1_POOL = 'inference.networking.k8s.io/v1';
export const OLD_GROUP = 'inference.networking.x-k8s.io';

export function namespace(name: string): any {
  return { apiVersion: 'v1', kind: 'Namespace', metadata: { name } };
}

export function pool(ns: string, name: string, matchLabels: object = { app: name }): any {
  return {
    apiVersion: V1_POOL,
    kind: 'InferencePool',
    metadata: { namespace: ns, name },
    spec: {
      selector: { matchLabels },
      targetPorts: [{ number: 8000 }],
      endpointPickerRef: { name: 'picker', port: { number: 9002 } },
    },
  };
}

export function oldPool(ns: string, name: string, selector: object = { app: name }): any {
  return {
    ...pool(ns, name),
    apiVersion: `${OLD_GROUP}/v1alpha2`,
    spec: { selector, targetPortNumber: 8000, extensionRef: { name: 'picker' } },
  };
}

export function objective(
  ns: string,
  name: string,
  poolName: string = 'vllm',
  group: string = 'llm-d.ai',
): any {
  return {
    apiVersion: `${group}/v1alpha2`,
    kind: 'InferenceObjective',
    metadata: { namespace: ns, name },
    spec: { poolRef: { name: poolName } },
  };
}

/** A field set to `undefined` is left out. */
export function binding(ns: string, name: string, spec: object = {}): any {
  const usual = {
    poolRef: { name: 'vllm' },
    objectiveRef: { name },
    serviceAccountName: 'vllm',
    containerDiscriminator: { type: 'ContainerName', value: 'server' },
  };
  return {
    apiVersion: 'kleym.sonda.red/v1alpha1',
    kind: 'InferenceIdentityBinding',
    metadata: { namespace: ns, name },
    spec: JSON.parse(JSON.stringify({ ...usual, ...spec })),
  };
}

export const POOL_ONLY = { mode: 'PoolOnly', objectiveRef: undefined, containerDiscriminator: undefined };

/** The spec of a binding as kleym v0.12 spells it. */
export function variant(name: string, poolName: string = 'vllm'): object {
  return { ...POOL_ONLY, mode: undefined, ...onPool(poolName), identityBoundary: { variant: name } };
}

export function container(value: string, type: string = 'ContainerName'): object {
  return { containerDiscriminator: { type, value } };
}

export function onPool(name: string): object {
  return { poolRef: { name } };
}

export function labelled(matchLabels: object): object {
  return { spec: { selector: { matchLabels } } };
}

/** A binding, and before it the objective that it needs. */
export function bound(ns: string, name: string, spec: any = {}): any[] {
  return [objective(ns, name, spec.poolRef?.name), binding(ns, name, spec)];
}

/** Its ID is fixed and open to any namespace, which few tests are about. */
export function clusterSpiffeId(name: string, spec: object = {}): any {
  return {
    apiVersion: 'spire.spiffe.io/v1alpha1',
    kind: 'ClusterSPIFFEID',
    metadata: { name, annotations: { 'svidgate/allow': 'UnconfinedIdentity' } },
    spec: { spiffeIDTemplate: `spiffe://example.org/${name}`, ...spec },
  };
}

/** The spec of a ClusterSPIFFEID that selects exactly the containers of `binding(ns, …)`. */
export function sameContainers(ns: string): object {
  return {
    podSelector: { matchLabels: { app: 'vllm' } },
    workloadSelectorTemplates: [`k8s:ns:${ns}`, 'k8s:sa:vllm', 'k8s:container-name:server'],
  };
}

export function staticEntry(name: string, spec: object = {}): any {
  return {
    apiVersion: 'spire.spiffe.io/v1alpha1',
    kind: 'ClusterStaticEntry',
    metadata: { name },
    spec: {
      spiffeID: `spiffe://example.org/${name}`,
      parentID: 'spiffe://example.org/spire/agent/join_token/a',
      selectors: ['unix:uid:1000'],
      ...spec,
    },
  };
}

export function federation(trustDomain: string, spec: object = {}, name: string = trustDomain): any {
  return {
    apiVersion: 'spire.spiffe.io/v1alpha1',
    kind: 'ClusterFederatedTrustDomain',
    metadata: { name },
    spec: {
      trustDomain,
      bundleEndpointURL: `https://${trustDomain}/bundle`,
      bundleEndpointProfile: { type: 'https_web' },
      ...spec,
    },
  };
}

export function annotated(annotations: object, object: any): any {
  return {
    ...object,
    metadata: { ...object.metadata, annotations: { ...object.metadata.annotations, ...annotations } },
  };
}

export function allowing(codes: string, object: any): any {
  const earlier = object.metadata.annotations?.['svidgate/allow'];
  return annotated({ 'svidgate/allow': earlier ? `${earlier},${codes}` : codes }, object);
}

export function protecting(object: any): any {
  return annotated({ 'svidgate/protect': 'true' }, object);
}

export function replacing(name: string, object: any): any {
  return annotated({ 'svidgate/replaces': name }, object);
}

export function review(object: any, request: object = {}): any {
  const { namespace: ns, name } = object.metadata;
  const kind = { group: object.apiVersion.split('/')[0], kind: object.kind };
  return {
    apiVersion: 'admission.k8s.io/v1',
    kind: 'AdmissionReview',
    request: {
      uid: 'review-1',
      operation: 'CREATE',
      kind,
      namespace: ns,
      name,
      userInfo: { username: 'developer' },
      object,
      ...request,
    },
  };
}

/** What SPIRE's Helm chart, or OpenShift's operator, installs. */
export function installerObjects(className: string, own: string[], keys: string[]): any[] {
  const namespaces = (operator: string): object => ({
    matchExpressions: [{ key: 'kubernetes.io/metadata.name', operator, values: own }],
  });
  const spiffeIDTemplate =
    'spiffe://{{ .TrustDomain }}/ns/{{ .PodMeta.Namespace }}/sa/{{ .PodSpec.ServiceAccountName }}';
  const one = (key: string, spec: object): any =>
    clusterSpiffeId(`${className}-${key}`, { className, hint: key, spiffeIDTemplate, ...spec });
  return [
    one('default', { fallback: true, namespaceSelector: namespaces('NotIn') }),
    ...keys.map((key) =>
      one(key, {
        namespaceSelector: namespaces('In'),
        podSelector: { matchLabels: { component: key, release: 'spire' } },
        ...(key.startsWith('oidc') && {
          dnsNameTemplates: ['oidc-discovery.{{ .TrustDomain }}'],
          autoPopulateDNSNames: true,
        }),
      }),
    ),
  ];
}

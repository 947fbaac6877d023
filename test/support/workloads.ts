// Pods and their owners, for tests of the plan.

export function podTemplate({
  labels = { app: 'vllm' },
  containers = ['server', 'istio-proxy'],
  ...spec
}: any = {}): any {
  return {
    metadata: { labels },
    spec: {
      serviceAccountName: 'vllm',
      containers: containers.map((name) => ({ name, image: `${name}:1` })),
      ...spec,
    },
  };
}

export function deployment(namespace: string, name: string, template: any = podTemplate()): any {
  const selector = { matchLabels: template.metadata.labels };
  return {
    apiVersion: 'apps/v1',
    kind: 'Deployment',
    metadata: { namespace, name },
    spec: { selector, template },
  };
}

/** On the node `n1`. `owner` is a Deployment's name. */
export function pod(namespace: string, name: string, { owner, ...options }: any = {}): any {
  const { metadata, spec } = podTemplate({ nodeName: 'n1', ...options });
  const owned = owner && {
    labels: { ...metadata.labels, 'pod-template-hash': 'abc' },
    ownerReferences: [
      { apiVersion: 'apps/v1', kind: 'ReplicaSet', name: `${owner}-abc`, uid: owner, controller: true },
    ],
  };
  return { apiVersion: 'v1', kind: 'Pod', metadata: { namespace, name, ...metadata, ...owned }, spec };
}

/** As the API server would return it. */
export function stored(object: any, creationTimestamp: string = '2026-01-01T00:00:00Z'): any {
  const { namespace = '', name } = object.metadata;
  return { ...object, metadata: { ...object.metadata, uid: `uid-${namespace}-${name}`, creationTimestamp } };
}

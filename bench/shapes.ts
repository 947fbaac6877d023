import {
  binding,
  clusterSpiffeId,
  container,
  objective,
  onPool,
  pool,
  review,
} from '../test/support/objects.js';

// The hard cases for an index: everything in one namespace, under one service account.

export const NS = 'bench';

/** With `perPool` at 1, one container name is shared by every pool. */
export function population(count: number, perPool: number, prefix: string = ''): any[] {
  return Array.from({ length: count }, (_, n) => {
    const [name, poolName] = [`${prefix}b${n}`, `${prefix}p${Math.floor(n / perPool)}`];
    const spec = { mode: 'PerObjective', ...onPool(poolName), ...container(`c${n % perPool}`) };
    const first = n % perPool === 0 ? [pool(NS, poolName, { app: 'vllm', model: poolName })] : [];
    return [...first, objective(NS, name, poolName), binding(NS, name, spec)];
  }).flat();
}

export function registration(name: string, app: string): any {
  return clusterSpiffeId(name, {
    spiffeIDTemplate: `spiffe://{{ .TrustDomain }}/ns/{{ .PodMeta.Namespace }}/${name}`,
    podSelector: { matchLabels: { tier: 'web', service: app } },
    hint: 'default',
  });
}

export function isBinding({ kind }: any): boolean {
  return kind === 'InferenceIdentityBinding';
}

/** A review with the metadata that the API server and `kubectl apply` add. */
export function realisticReview(object: any, request: object = {}): string {
  const fieldsOf = (value: object): object =>
    Object.fromEntries(
      Object.entries(value).map(([key, inner]) => [
        `f:${key}`,
        typeof inner === 'object' ? { '.': {}, ...fieldsOf(inner) } : {},
      ]),
    );
  const time = '2026-01-01T00:00:00Z';
  const metadata = {
    ...object.metadata,
    uid: '6f1c0c1e-7d0b-4a53-9d59-0d6f3f6d9a11',
    generation: 1,
    creationTimestamp: time,
    annotations: { 'kubectl.kubernetes.io/last-applied-configuration': JSON.stringify(object) },
    managedFields: [
      {
        manager: 'kubectl-client-side-apply',
        operation: 'Update',
        apiVersion: object.apiVersion,
        time,
        fieldsType: 'FieldsV1',
        fieldsV1: fieldsOf({ spec: object.spec }),
      },
    ],
  };
  const { kind } = review(object).request;
  const resource = { group: kind.group, version: 'v1alpha1', resource: `${kind.kind.toLowerCase()}s` };
  const userInfo = {
    username: 'system:serviceaccount:ci:deployer',
    groups: ['system:serviceaccounts', 'system:authenticated'],
  };
  const options = {
    kind: 'CreateOptions',
    apiVersion: 'meta.k8s.io/v1',
    fieldManager: 'kubectl-client-side-apply',
    fieldValidation: 'Strict',
  };
  return JSON.stringify(
    review(
      { ...object, metadata },
      {
        resource,
        requestKind: kind,
        requestResource: resource,
        userInfo,
        oldObject: null,
        dryRun: false,
        options,
        ...request,
      },
    ),
  );
}

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from './process.js';

/** A folder of the upstream CRDs, named `<group>_<plural>.yaml`. Without it, small ones of our own stand in. */
const UPSTREAM = process.env.UPSTREAM_CRDS ?? join(ROOT, '../shared/crds');

const THIRD_PARTY = {
  pools: ['inference.networking.k8s.io', 'v1', 'InferencePool', 'Namespaced'],
  oldPools: ['inference.networking.x-k8s.io', 'v1alpha2', 'InferencePool', 'Namespaced'],
  objectives: ['llm-d.ai', 'v1alpha2', 'InferenceObjective', 'Namespaced'],
  oldObjectives: ['inference.networking.x-k8s.io', 'v1alpha2', 'InferenceObjective', 'Namespaced'],
  clusterSpiffeIds: ['spire.spiffe.io', 'v1alpha1', 'ClusterSPIFFEID', 'Cluster'],
  staticEntries: ['spire.spiffe.io', 'v1alpha1', 'ClusterStaticEntry', 'Cluster'],
  federations: ['spire.spiffe.io', 'v1alpha1', 'ClusterFederatedTrustDomain', 'Cluster'],
  openShift: ['operator.openshift.io', 'v1alpha1', 'ZeroTrustWorkloadIdentityManager', 'Cluster'],
} as const;

export type CrdName = keyof typeof THIRD_PARTY;
export const ALL_CRDS = Object.keys(THIRD_PARTY) as CrdName[];

export const OPEN = { type: 'object', 'x-kubernetes-preserve-unknown-fields': true };

function pluralOf(kind: string): string {
  return `${kind.toLowerCase().replace(/y$/, 'ie')}s`;
}

export function thirdPartyCrd(name: CrdName): any {
  const [group, version, kind, scope] = THIRD_PARTY[name];
  const file = join(UPSTREAM, `${group}_${pluralOf(kind)}.yaml`);
  return existsSync(file) ? parse(readFileSync(file, 'utf8')) : crd({ group, version, kind, scope }, OPEN);
}

export function crd({ group, version, kind, scope }: Record<string, string>, spec: object): any {
  const plural = pluralOf(kind);
  const openAPIV3Schema = { type: 'object', properties: { spec, status: OPEN } };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: {
      name: `${plural}.${group}`,
      annotations: { 'api-approved.kubernetes.io': 'unapproved, for tests' },
    },
    spec: {
      group,
      scope,
      names: { kind, plural },
      versions: [
        {
          name: version,
          served: true,
          storage: true,
          subresources: { status: {} },
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}

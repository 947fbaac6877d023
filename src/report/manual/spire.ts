import { clusterSpiffeId, documents, manifest, type Entry } from './entry.js';

type Changes = Record<string, string | null>;

function entry(advice: string, wrong: Changes, right: Changes = {}): Entry {
  return { advice, wrong: clusterSpiffeId(wrong), right: clusterSpiffeId(right) };
}

/** The same, beside an object that stays as it is. */
function beside(other: string, { advice, wrong, right }: Entry): Entry {
  return { advice, wrong: documents(other, wrong), right: documents(other, right) };
}

const IN_ANY_NAMESPACE = { namespaceSelector: null };
const FALLBACK = clusterSpiffeId(
  {
    spiffeIDTemplate: '"spiffe://example.org/ns/shop/sa/{{ .PodSpec.ServiceAccountName }}"',
    podSelector: null,
    fallback: 'true',
  },
  'default',
);
const FEDERATION = manifest('spire.spiffe.io/v1alpha1', 'ClusterFederatedTrustDomain', 'name: partner', [
  'trustDomain: partner.example',
  'bundleEndpointURL: https://bundle.partner.example',
  'bundleEndpointProfile: { type: https_web }',
]);
const ON_WEB_PODS = { podSelector: '{ matchLabels: { app: web } }' };

export const SPIRE_ENTRIES = {
  ManagedResource: {
    advice:
      'Someone edits the spec or the ownership labels of a generated ClusterSPIFFEID, or sets those labels on another. Edit the binding instead. Only the webhook reports this.',
    wrong: '# kubectl edit clusterspiffeid NAME-OF-A-GENERATED-OBJECT\n',
    right: '# kubectl edit inferenceidentitybinding chat -n llm\n',
    needsCluster: true,
  },
  IdentityImpersonation: entry(
    'Its pods could pass as the containers of the binding. Use another ID. A binding that arrives after such a ClusterSPIFFEID gets only a warning.',
    { spiffeIDTemplate: 'spiffe://example.org/ns/llm/objective/chat' },
  ),
  InvalidTemplate: entry(
    'Use fields that exist, and close every action. The known fields are those of Kubernetes 1.36, so a newer one is reported too.',
    { spiffeIDTemplate: '"spiffe://example.org/ns/{{ .PodSpec.Namespace }}/web"' },
    { spiffeIDTemplate: '"spiffe://example.org/ns/{{ .PodMeta.Namespace }}/web"' },
  ),
  DuplicateHint: beside(
    clusterSpiffeId({ ...ON_WEB_PODS, hint: 'internal' }, 'metrics'),
    entry(
      "SPIRE's agent drops one of the two IDs. Use different hints, or select different pods.",
      { hint: 'internal' },
      { podSelector: '{ matchLabels: { app: front } }', hint: 'internal' },
    ),
  ),
  MultipleIdentities: beside(
    clusterSpiffeId(ON_WEB_PODS, 'metrics'),
    entry(
      'Which of the IDs is the default varies by pod. Select different pods.',
      {},
      { podSelector: '{ matchLabels: { app: front } }' },
    ),
  ),
  MaskedEntry: {
    advice: "The newer object's settings are ignored. Merge the two.",
    wrong: documents(
      clusterSpiffeId(),
      clusterSpiffeId(
        { spiffeIDTemplate: 'spiffe://example.org/ns/shop/web', ...ON_WEB_PODS, ttl: '10m' },
        'web-short',
      ),
    ),
    right: clusterSpiffeId({ ttl: '10m' }),
  },
  ClassNotWatched: {
    advice:
      "Set the class that SPIRE's controller watches. A binding gets this code when other ClusterSPIFFEIDs have a class and svidgate has none: set --clusterspiffeid-class-name.",
    flags: ['--clusterspiffeid-class-name=spire'],
    wrong: clusterSpiffeId(),
    right: clusterSpiffeId({ className: 'spire' }),
  },
  FallbackSuppressed: beside(
    FALLBACK,
    entry(
      'Every pod that an object selects loses its fallback, whether or not the workload selectors match it. Add a podSelector.',
      { podSelector: null, workloadSelectorTemplates: '["k8s:sa:web"]' },
      { workloadSelectorTemplates: '["k8s:sa:web"]' },
    ),
  ),
  UnknownFederation: beside(
    FEDERATION,
    entry(
      'Add a ClusterFederatedTrustDomain for the domain, or remove the domain. In files, this is reported only once they hold such an object.',
      { federatesWith: '[other.example]' },
      { federatesWith: '[partner.example]' },
    ),
  ),
  AmbiguousIdentity: entry(
    'Put the namespace in the ID, or select one namespace.',
    { spiffeIDTemplate: '"spiffe://example.org/pod/{{ .PodMeta.Name }}"', ...IN_ANY_NAMESPACE },
    {
      spiffeIDTemplate: '"spiffe://example.org/ns/{{ .PodMeta.Namespace }}/pod/{{ .PodMeta.Name }}"',
      ...IN_ANY_NAMESPACE,
    },
  ),
  BroadPrivilege: entry(
    'Confine admin and downstream to named namespaces.',
    { admin: 'true', ...IN_ANY_NAMESPACE },
    { admin: 'true' },
  ),
} satisfies Record<string, Entry>;

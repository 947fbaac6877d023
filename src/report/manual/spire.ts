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
function federation(name: string, profile: string = '{ type: https_web }'): string {
  return manifest('spire.spiffe.io/v1alpha1', 'ClusterFederatedTrustDomain', `name: ${name}`, [
    'trustDomain: partner.example',
    `bundleEndpointURL: https://${name}.example/bundle`,
    `bundleEndpointProfile: ${profile}`,
  ]);
}

const FEDERATION = federation('partner');
const CONTROLLER = `apiVersion: spire.spiffe.io/v1alpha1
kind: ControllerManagerConfig
ignoreNamespaces: [PATTERN]
`;
const ON_WEB_PODS = { podSelector: '{ matchLabels: { app: web } }' };

export const SPIRE_ENTRIES = {
  ManagedResource: {
    advice:
      'Someone edits the spec or the ownership labels of a generated ClusterSPIFFEID, or sets those labels on another. Edit the binding instead. In files, it is an object that has the ownership labels of a binding, but differs from what that binding compiles to.',
    wrong: '# kubectl edit clusterspiffeid NAME-OF-A-GENERATED-OBJECT\n',
    right: '# kubectl edit inferenceidentitybinding chat -n llm\n',
    needsCluster: true,
  },
  IdentityImpersonation: entry(
    "One workload could pass as another, so use another ID. There are two cases. In the first, a ClusterSPIFFEID or ClusterStaticEntry issues a binding's ID. A template counts when the selectors fix every field in it. If the binding arrives second, it gets only a warning. In the second case, a binding asks for /ns/NAMESPACE/sa/NAME, or a path below it, and NAME is not its own service account.",
    { spiffeIDTemplate: 'spiffe://example.org/ns/llm/objective/chat' },
  ),
  InvalidTemplate: entry(
    'It does not parse, or fails for every pod. Use fields that exist and only the functions built into Go, and close every action. The known fields are those of Kubernetes 1.36, so a newer one is reported too.',
    { spiffeIDTemplate: '"spiffe://example.org/ns/{{ .PodSpec.Namespace }}/web"' },
    { spiffeIDTemplate: '"spiffe://example.org/ns/{{ .PodMeta.Namespace }}/web"' },
  ),
  InvalidEntry: entry(
    'No entry is made. A selector needs the form TYPE:VALUE, and must not repeat another or the k8s:pod-uid that the controller adds. A DNS name must be ASCII, without an empty label or a final dot. A TTL must not be negative, and a hint has at most 1,024 bytes.',
    { dnsNameTemplates: '[web.shop.svc.]' },
    { dnsNameTemplates: '[web.shop.svc]' },
  ),
  SelectsNothing: entry(
    'A workload must meet every requirement of the label selectors and have every workload selector. These contradict each other, or one is not what the Kubernetes attestor reports. A binding can get this code too.',
    { workloadSelectorTemplates: '["k8s:service-account:web"]' },
    { workloadSelectorTemplates: '["k8s:sa:web"]' },
  ),
  NamespaceIgnored: {
    advice:
      "Each pattern in ignoreNamespaces is a regular expression that may match anywhere in a name. Anchor it, or use another namespace. This is reported, for bindings too, only when the controller's configuration is known.",
    wrong: documents(CONTROLLER.replace('PATTERN', 'sho'), clusterSpiffeId()),
    right: documents(CONTROLLER.replace('PATTERN', '^sho$$'), clusterSpiffeId()),
  },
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
      'Which of the IDs is the default varies by pod. Select different pods. Making one a fallback does not help where there is a fallback already, as under the SPIRE chart: a pod gets every fallback that selects it.',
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
  DroppedEntry: beside(
    clusterSpiffeId(
      { spiffeIDTemplate: 'spiffe://example.org/ns/shop/web', ...ON_WEB_PODS, hint: 'internal' },
      'all',
    ),
    entry(
      'Of the entries with one hint, a workload gets only the oldest, so it lacks the DNS names, TTLs or bundles of the other. Use different hints.',
      { workloadSelectorTemplates: '["k8s:container-name:proxy"]', ttl: '10m', hint: 'internal' },
      { workloadSelectorTemplates: '["k8s:container-name:proxy"]', ttl: '10m', hint: 'proxy' },
    ),
  ),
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
      'Every pod that an object selects loses its fallback, whether or not the workload selectors match it. Add a podSelector, and beside a k8s:ns selector a namespaceSelector.',
      { podSelector: null, workloadSelectorTemplates: '["k8s:sa:web"]' },
      { workloadSelectorTemplates: '["k8s:sa:web"]' },
    ),
  ),
  UnknownFederation: beside(
    FEDERATION,
    entry(
      'Add a ClusterFederatedTrustDomain of the same class for the domain, or remove the domain. In files, this is reported only once they hold such an object.',
      { federatesWith: '[other.example]' },
      { federatesWith: '[partner.example]' },
    ),
  ),
  DuplicateFederation: {
    advice: "SPIRE's controller uses the older one. Edit that instead of adding another.",
    wrong: documents(FEDERATION, federation('partner-new')),
    right: federation('partner-new'),
  },
  MissingBundle: {
    advice:
      'An https_spiffe endpoint is authenticated with the bundle that it serves, so SPIRE needs a first copy. Set trustDomainBundle, or use an https_web endpoint.',
    wrong: federation(
      'partner',
      '{ type: https_spiffe, endpointSPIFFEID: "spiffe://partner.example/spire/server" }',
    ),
    right: FEDERATION,
  },
  UnconfinedIdentity: entry(
    'Whoever can create a pod anywhere can give it the labels and the service account name that earn this ID. Select namespaces by name, or by a label that tenants cannot set.',
    IN_ANY_NAMESPACE,
  ),
  IDFromAnnotation: entry(
    "An annotation may hold slashes, so a pod can claim another workload's ID. Use the service account, or put the namespace before the annotation.",
    { spiffeIDTemplate: `'spiffe://example.org/{{ index .PodMeta.Annotations "id" }}'` },
    {
      spiffeIDTemplate: `'spiffe://example.org/ns/{{ .PodMeta.Namespace }}/{{ index .PodMeta.Annotations "id" }}'`,
    },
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

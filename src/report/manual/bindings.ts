import { binding, documents, manifest, type Entry } from './entry.js';

const pool = (selector: string): string =>
  manifest('inference.networking.k8s.io/v1', 'InferencePool', 'name: batch, namespace: llm', [
    `selector: ${selector}`,
  ]);
const ON_BATCH = binding({
  poolRef: '{ name: batch }',
  mode: 'PoolOnly',
  objectiveRef: null,
  containerName: null,
});
const variant = (name: string, value: string): string =>
  binding(
    {
      objectiveRef: null,
      containerName: null,
      identityBoundary: `{ variant: ${value} }`,
    },
    name,
  );

/** The sound binding is the right example of most codes. */
function entry(
  advice: string,
  wrong: Record<string, string | null>,
  right: Record<string, string | null> = {},
): Entry {
  return { advice, wrong: binding(wrong), right: binding(right) };
}

function missingCrd(advice: string, crd: string): Entry {
  return {
    advice,
    wrong: `# The cluster has no CRD ${crd}.\n${binding()}`,
    right: `# The same, once "kubectl get crd ${crd}" finds it.\n${binding()}`,
    needsCluster: true,
  };
}

export const BINDING_ENTRIES = {
  IdentityCollision: entry(
    'Use another container or pool, or delete the other binding first. To take its place, annotate the new binding with svidgate/replaces. A pool or objective write that would newly cause a collision is denied too, and so is a ClusterSPIFFEID that selects exactly the containers of a binding. A binding that arrives after such a ClusterSPIFFEID gets only a warning.',
    { containerName: 'server # which the binding "chat" has' },
  ),
  VariantReuse: {
    advice:
      'Give each binding of a service account its own identityBoundary.variant, whatever their pools. To take the place of the other binding, annotate the new one with svidgate/replaces.',
    wrong: documents(variant('first', 'prefill'), variant('second', 'prefill')),
    right: documents(variant('first', 'prefill'), variant('second', 'decode')),
  },
  IdentityOverlap: entry(
    'The narrower containers get both identities. Use another container, or labels that exclude each other. If it is deliberate, annotate either binding with "svidgate/allow: IdentityOverlap", or run with --overlap=warn.',
    { containerName: 'server', workloadSelectorTemplates: '["k8s:pod-label:tier:gpu"]' },
    { workloadSelectorTemplates: '["k8s:pod-label:tier:gpu"]' },
  ),
  PossibleOverlap: entry(
    'Nothing keeps one container from matching both. Select both containers by name, or give the pools one label with different values.',
    { containerName: null, containerDiscriminator: '{ type: ContainerImage, value: "vllm:1" }' },
  ),
  DuplicateSPIFFEID: entry('A peer cannot tell the two apart. Use another objective, or a custom ID.', {
    objectiveRef: '{ name: chat } # which the binding "chat" has',
  }),
  IdentityRevoked: {
    ...entry(
      'After this write or delete, a binding that has an identity would have none. Finish the move, or undo the write. When the binding has the annotation svidgate/protect: "true", this is an error, and also covers deleting the binding or changing its ID.',
      { poolRef: '{ name: vlm } # an edit of a binding that is Ready' },
    ),
    needsCluster: true,
  },
  IdentityLost: {
    advice:
      "A pod loses its fallback identity once any other ClusterSPIFFEID selects it, so a binding for one container leaves the pod's other containers with none. Give them an identity of their own. Only the webhook reports this, and as best it can: it spends at most a second, on the first 250 pods that the object selects and on the labels of 8 of their namespaces. `svidgate plan --cluster` sees all.",
    wrong: `# The pods also run istio-proxy, which has only the fallback identity.\n${binding()}`,
    right: documents(
      binding(),
      binding({ objectiveRef: '{ name: mesh }', containerName: 'istio-proxy' }, 'mesh'),
    ),
    needsCluster: true,
  },
  WaitingForHandover: {
    advice:
      'The binding conflicts with the one that its svidgate/replaces annotation names. It gets its identity when that one is deleted or moves. Nothing is wrong, but finish the handover.',
    wrong: binding({ containerName: 'server' }).replace(
      'llm }',
      'llm, annotations: { svidgate/replaces: chat } }',
    ),
    right: binding(),
  },
  TargetPoolNotFound: entry('Create the pool, or pass its file too.', {
    poolRef: '{ name: later }',
  }),
  TargetObjectiveNotFound: entry('Create the objective, or pass its file too.', {
    objectiveRef: '{ name: later }',
  }),
  InferencePoolCRDMissing: missingCrd(
    'Install the CRD. svidgate notices within seconds.',
    'inferencepools.inference.networking.k8s.io',
  ),
  InferenceObjectiveCRDMissing: missingCrd(
    'Install one of the objective CRDs, or use the mode PoolOnly.',
    'inferenceobjectives.llm-d.ai',
  ),
  UnreadableAPIVersion: {
    advice:
      'The CRD of a pool, an objective or the ClusterSPIFFEID is installed, but no served version has the fields that svidgate reads. Identities that were issued stay as they are. Serve the earlier version again, or upgrade svidgate.',
    wrong: `# The objective CRD serves only a version without spec.poolRef.\n${binding()}`,
    right: `# The same, once it serves v1alpha2 again.\n${binding()}`,
    needsCluster: true,
  },
  InvalidPoolRef: entry('Use a supported group, or none. The message lists them.', {
    poolRef: '{ name: vllm, group: example.org }',
  }),
  InvalidObjectiveRef: entry(
    'Use a supported group, or none. The code is also given, as a warning, when the objective and the binding name different pools. Make them name the same one.',
    { objectiveRef: '{ name: summarize, group: example.org }' },
  ),
  InvalidPoolSelector: {
    advice:
      "The pool's selector is empty, uses matchExpressions, or has a bad or empty label. Give it plain labels with values. The pool itself gets only a warning.",
    wrong: documents(pool('{ matchLabels: {} }'), ON_BATCH),
    right: documents(pool('{ matchLabels: { app: batch } }'), ON_BATCH),
  },
  UnsafeSelector: entry(
    "Select the binding's own namespace and one service account, in well-formed selectors.",
    { workloadSelectorTemplates: '["k8s:ns:other"]' },
    { workloadSelectorTemplates: '["k8s:ns:{{ .Namespace }}"]' },
  ),
  InvalidSpec: entry(
    "Correct the field that the message names. In a binding, two spellings of one field must agree, and identityBoundary goes with no objective or container. A spec past the limits in the security page gets this code too. A ClusterSPIFFEID gets this code for a value that SPIRE's controller cannot parse.",
    { targetRef: '{ name: chat } # the older spelling of objectiveRef' },
  ),
  MissingObjectiveRef: entry('Name an objective, or use the mode PoolOnly.', { objectiveRef: null }),
  MissingContainerDiscriminator: entry('Name the container.', { containerName: null }),
  InvalidContainerDiscriminator: entry(
    'Use a valid container name or image, and none in the mode PoolOnly.',
    {
      containerName: 'My_Server',
    },
  ),
  InvalidServiceAccountName: entry('Use a Kubernetes name.', { serviceAccountName: 'VLLM' }),
  SelectorTemplateRenderFailed: entry(
    "A binding's templates have other fields than SPIRE's. The message lists them.",
    { workloadSelectorTemplates: '["k8s:pod-label:model:{{ .Pod }}"]' },
    { workloadSelectorTemplates: '["k8s:pod-label:model:{{ .PoolName }}"]' },
  ),
  SPIFFEIDRenderFailed: entry(
    "Use only the fields of a binding's templates, without functions of Helm's.",
    { spiffeIDTemplate: '"spiffe://example.org/ns/llm/{{ lower .BindingName }}"' },
    { spiffeIDTemplate: '"spiffe://example.org/ns/llm/{{ .BindingName }}"' },
  ),
  InvalidSPIFFEID: entry(
    "Stay in the trust domain, out of /spire, and within SPIFFE's grammar. A binding's ID may have 255 characters. A ClusterSPIFFEID gets this code too.",
    { spiffeIDTemplate: 'spiffe://other.example/ns/llm/summarize' },
    { spiffeIDTemplate: 'spiffe://example.org/ns/llm/summarize' },
  ),
  ForeignSPIFFEID: entry(
    "The ID could be another tenant's. Stay under your namespace's path, or allow another prefix with --spiffe-id-prefix.",
    { spiffeIDTemplate: 'spiffe://example.org/ns/payments/api' },
    { spiffeIDTemplate: 'spiffe://example.org/ns/llm/api' },
  ),
  ClusterSPIFFEIDCRDMissing: missingCrd(
    'Install SPIRE with its controller manager.',
    'clusterspiffeids.spire.spiffe.io',
  ),
} satisfies Record<string, Entry>;

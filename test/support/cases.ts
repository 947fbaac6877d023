import {
  binding,
  bound,
  clusterSpiffeId,
  container,
  federation,
  objective,
  onPool,
  pool,
  POOL_ONLY,
  replacing,
  sameContainers,
  staticEntry,
  variant,
  OLD_GROUP,
} from './objects.js';

/** One write, what is stored before it, and the codes that it earns. The pool `vllm` always exists. */
export interface Case {
  name: string;
  stored: any[];
  write: any;
  /** Errors start with "!". */
  codes: string[];
}

/** Judged with the trust domain example.org and no class, by the rules' tests and by a real API server alike. */
export function cases(ns: string): Case[] {
  const all: Case[] = [];
  const add = (name: string, stored: any[], write: any, ...codes: string[]): number =>
    all.push({ name, stored, write, codes });
  const chat = bound(ns, 'chat');
  const alone = (name: string, spec: object, ...codes: string[]): number =>
    add(name, [objective(ns, 'x')], binding(ns, 'x', spec), ...codes);
  const beside = (name: string, more: any[], spec: any, ...codes: string[]): number =>
    add(name, [...chat, ...more, objective(ns, 'x', spec.poolRef?.name)], binding(ns, 'x', spec), ...codes);
  const selectors = (...workloadSelectorTemplates: string[]): object => ({
    serviceAccountName: undefined,
    workloadSelectorTemplates,
  });
  const id = (spiffeIDTemplate: string): object => ({ spiffeIDTemplate });

  alone('a sound binding', {});
  beside('the same container', [], {}, '!IdentityCollision');
  beside('another container', [], container('sidecar'));
  beside('another service account', [], { serviceAccountName: 'other' });
  beside('PoolOnly', [], POOL_ONLY);
  beside(
    'a narrower pool',
    [pool(ns, 'gpu', { app: 'vllm', tier: 'gpu' })],
    onPool('gpu'),
    '!IdentityOverlap',
  );
  beside(
    'equal selectors by another route',
    [pool(ns, 'gpu', { tier: 'gpu' })],
    { ...onPool('gpu'), workloadSelectorTemplates: ['k8s:pod-label:app:vllm'] },
    '!IdentityOverlap',
  );
  beside(
    'a pool with other label keys',
    [pool(ns, 'gpu', { tier: 'gpu' })],
    onPool('gpu'),
    'PossibleOverlap',
  );
  beside('an image beside a name', [], container('vllm/vllm:1', 'ContainerImage'), 'PossibleOverlap');
  beside(
    'one objective on two containers',
    [],
    { objectiveRef: { name: 'chat' }, ...container('sidecar') },
    'DuplicateSPIFFEID',
  );
  add(
    'a missing objective, which keeps the fingerprint',
    chat,
    binding(ns, 'x'),
    '!IdentityCollision',
    'TargetObjectiveNotFound',
  );
  add(
    'a missing pool',
    [objective(ns, 'x', 'later')],
    binding(ns, 'x', onPool('later')),
    'TargetPoolNotFound',
  );
  add('an objective on another pool', [objective(ns, 'x', 'other')], binding(ns, 'x'), 'InvalidObjectiveRef');
  add(
    'a pool with an empty label value',
    [pool(ns, 'odd', { app: '' }), objective(ns, 'x', 'odd')],
    binding(ns, 'x', onPool('odd')),
    '!InvalidPoolSelector',
  );
  alone(
    'an unsupported objective group',
    { objectiveRef: { name: 'x', group: 'example.org' } },
    '!InvalidObjectiveRef',
  );
  alone(
    'an unsupported pool group',
    { ...POOL_ONLY, poolRef: { name: 'vllm', group: 'example.org' } },
    '!InvalidPoolRef',
  );
  alone('no safety selectors', selectors(), '!UnsafeSelector');
  alone('another namespace', selectors('k8s:ns:other', 'k8s:sa:a'), '!UnsafeSelector');
  alone('two service accounts', selectors(`k8s:ns:${ns}`, 'k8s:sa:a', 'k8s:sa:b'), '!UnsafeSelector');
  alone('a malformed selector', { workloadSelectorTemplates: ['k8s:oops'] }, '!UnsafeSelector');
  alone(
    'braces smuggled past a comment',
    { workloadSelectorTemplates: ['k8s:pod-name:{ {{- /* */}}{ .PodMeta.Name }}'] },
    '!UnsafeSelector',
  );
  alone('two spellings that disagree', { containerName: 'other' }, '!InvalidSpec');
  alone(
    'no objective and no container',
    { objectiveRef: undefined, containerDiscriminator: undefined },
    '!MissingContainerDiscriminator',
    '!MissingObjectiveRef',
  );
  alone('a container in PoolOnly', { mode: 'PoolOnly' }, '!InvalidContainerDiscriminator');
  alone('a bad container name', container('Not A Name'), '!InvalidContainerDiscriminator');
  alone('a bad service account name', { serviceAccountName: 'Not A Name' }, '!InvalidServiceAccountName');
  alone(
    'an unknown template field',
    { workloadSelectorTemplates: ['k8s:pod-name:{{ .Pod }}'] },
    '!SelectorTemplateRenderFailed',
  );
  alone('a template function', id('{{ lower .Mode }}'), '!SPIFFEIDRenderFailed');
  alone('another trust domain', id(`spiffe://other.example/ns/${ns}/x`), '!InvalidSPIFFEID');
  alone('an ID of 256 characters', id(`spiffe://example.org/ns/${ns}/`.padEnd(256, 'x')), '!InvalidSPIFFEID');
  alone('an ID of 255 characters', id(`spiffe://example.org/ns/${ns}/`.padEnd(255, 'x')));
  alone("another tenant's ID", id(`spiffe://example.org/ns/${ns}x/y`), '!ForeignSPIFFEID');
  alone(
    "another service account's ID",
    id(`spiffe://example.org/ns/${ns}/sa/payments`),
    '!IdentityImpersonation',
  );
  alone(
    "an ID below another account's",
    id(`spiffe://example.org/ns/${ns}/sa/vllm2/x`),
    '!IdentityImpersonation',
  );
  alone("its own service account's ID", id(`spiffe://example.org/ns/${ns}/sa/vllm/chat`));
  alone('an ID that only looks like an account', id(`spiffe://example.org/ns/${ns}/sample/payments`));
  beside(
    "PoolOnly with another binding's ID",
    [],
    { ...POOL_ONLY, ...id(`spiffe://example.org/ns/${ns}/objective/chat`) },
    'DuplicateSPIFFEID',
  );
  add('two equal PoolOnly bindings', [binding(ns, 'y', POOL_ONLY)], binding(ns, 'x', POOL_ONLY));
  add(
    'a successor',
    [...chat, objective(ns, 'x')],
    replacing('chat', binding(ns, 'x')),
    'WaitingForHandover',
  );
  add(
    'a successor of another binding',
    [...chat, objective(ns, 'x')],
    replacing('y', binding(ns, 'x')),
    '!IdentityCollision',
  );
  add(
    'a narrower successor',
    [...chat, pool(ns, 'gpu', { app: 'vllm', tier: 'gpu' }), objective(ns, 'x', 'gpu')],
    replacing('chat', binding(ns, 'x', onPool('gpu'))),
    'WaitingForHandover',
  );

  const stable = [pool(ns, 'other'), binding(ns, 'stable', variant('stable'))];
  const besideStable = (name: string, spec: object, ...codes: string[]): number =>
    add(name, stable, binding(ns, 'x', spec), ...codes);
  besideStable('another variant', variant('canary'));
  besideStable('the same variant', variant('stable'), '!VariantReuse');
  besideStable('the same variant on another pool', variant('stable', 'other'), '!VariantReuse');
  besideStable(
    'the same variant on a missing pool',
    variant('stable', 'later'),
    '!VariantReuse',
    'TargetPoolNotFound',
  );
  besideStable("another account's variant", { ...variant('stable'), serviceAccountName: 'other' });
  add(
    "a variant's successor",
    stable,
    replacing('stable', binding(ns, 'x', variant('stable', 'other'))),
    'WaitingForHandover',
  );
  beside('a variant beside a container', [], variant('stable'));
  alone('a variant with an objective', { ...variant('a'), objectiveRef: { name: 'x' } }, '!InvalidSpec');
  alone('a variant with a container', { ...variant('a'), containerName: 'server' }, '!InvalidSpec');
  alone('a variant that is no label value', variant('a/b'), '!InvalidSpec');
  alone(
    'a boundary without a variant',
    { ...variant('a'), identityBoundary: { labelKey: 'a' } },
    '!InvalidSpec',
  );
  alone(
    'a variant on an older pool group',
    { ...variant('a'), poolRef: { name: 'vllm', group: OLD_GROUP } },
    '!InvalidPoolRef',
  );

  const pods = (matchLabels: object): object => ({ podSelector: { matchLabels } });
  const mine = pods({ team: ns });
  const entry = (name: string, spec: object): any => clusterSpiffeId(`${ns}-${name}`, { ...mine, ...spec });
  const single = (name: string, spec: object, ...codes: string[]): number =>
    add(name, [], entry('x', spec), ...codes);
  const inside = (spec: object): any => entry('x', { ...pods({ team: ns, app: 'a' }), ...spec });
  const chatId = id(`spiffe://example.org/ns/${ns}/objective/chat`);
  const own = { namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': ns } } };

  single('a sound ClusterSPIFFEID', {});
  add("a binding's containers", chat, entry('x', sameContainers(ns)), '!IdentityCollision');
  add("a fallback on a binding's containers", chat, entry('x', { ...sameContainers(ns), fallback: true }));
  add("a binding's pods", chat, entry('x', { ...pods({ app: 'vllm' }), ...own }), 'MultipleIdentities');
  add("a binding's ID", chat, entry('x', chatId), '!IdentityImpersonation');
  add('a binding after its peer', [entry('x', sameContainers(ns)), chat[0]], chat[1], 'IdentityCollision');
  add(
    'a binding after the holder of its ID',
    [entry('x', chatId), chat[0]],
    chat[1],
    'IdentityImpersonation',
  );
  add(
    'a binding among classed objects',
    [entry('x', { className: 'spire' }), chat[0]],
    chat[1],
    'ClassNotWatched',
  );
  single('a bad duration', { ttl: '1 day' }, '!InvalidSpec');
  single(
    'a bad trust domain to federate with',
    { federatesWith: ['Not A Domain'] },
    '!InvalidSpec',
    'UnknownFederation',
  );
  single(
    'In without values',
    { podSelector: { matchExpressions: [{ key: 'a', operator: 'In' }] } },
    '!InvalidSpec',
  );
  single('a field that pods lack', id('spiffe://example.org/{{ .PodSpec.Namespace }}'), '!InvalidTemplate');
  single('an unclosed action', { dnsNameTemplates: ['{{ .PodMeta.Name '] }, '!InvalidTemplate');
  single('actions that we do not read', id('{{ with .PodMeta }}spiffe://example.org/{{ .Name }}{{ end }}'));
  single(
    'a whole ID from an annotation',
    { ...id('{{ index .PodMeta.Annotations "id" }}'), ...own },
    'IDFromAnnotation',
  );
  single('a reserved path', id('spiffe://example.org/spire/{{ .PodMeta.Namespace }}'), '!InvalidSPIFFEID');
  single('another trust domain in our class', id('spiffe://other.example/x'), '!InvalidSPIFFEID');
  single('another trust domain in another class', { ...id('spiffe://other.example/x'), className: 'theirs' });
  single('no namespace in the ID', id('spiffe://example.org/{{ .PodMeta.Name }}'), 'AmbiguousIdentity');
  single('admin anywhere', { admin: true }, 'BroadPrivilege');
  single('admin in one namespace', { admin: true, ...own });
  single('a declared federation', { federatesWith: [`${ns}.example`] });
  single('an undeclared federation', { federatesWith: ['stranger.example'] }, 'UnknownFederation');
  add('one hint on nested pods', [entry('y', { hint: 'h' })], inside({ hint: 'h' }), '!DuplicateHint');
  add(
    'one hint in two classes',
    [entry('y', { hint: 'h', className: 'a' })],
    inside({ hint: 'h', className: 'b' }),
  );
  add('one hint under a fallback', [entry('y', { hint: 'h', fallback: true })], inside({ hint: 'h' }));
  add(
    'one hint on IDs that are the same there',
    [
      entry('y', {
        hint: 'h',
        ...id('spiffe://example.org/{{ .PodMeta.Namespace }}/{{ .PodSpec.ServiceAccountName }}'),
      }),
    ],
    inside({
      hint: 'h',
      workloadSelectorTemplates: [`k8s:ns:${ns}`, 'k8s:sa:a'],
      ...id(`spiffe://{{ .TrustDomain }}/${ns}/a`),
    }),
  );
  add(
    'two containers of one pod',
    [entry('y', { workloadSelectorTemplates: ['k8s:container-name:a'] })],
    entry('x', { workloadSelectorTemplates: ['k8s:container-name:b'] }),
  );
  add('two IDs on nested pods', [entry('y', {})], inside({}), 'MultipleIdentities');
  add(
    'one ID on nested pods',
    [entry('y', id('spiffe://example.org/same'))],
    inside({ ...id('spiffe://{{.TrustDomain}}/same'), ttl: '10m' }),
    'MaskedEntry',
  );
  const same = id('spiffe://example.org/same');
  add('one entry twice', [entry('y', { ...same, ttl: '1h' })], inside({ ...same, ttl: '60m' }));
  add(
    'one ID and hint with two sets of DNS names',
    [entry('y', { ...same, hint: 'h' })],
    inside({ ...same, hint: 'h', workloadSelectorTemplates: ['k8s:sa:a'], dnsNameTemplates: ['a.example'] }),
    'DroppedEntry',
  );
  add(
    'one hint with and without a class',
    [entry('y', { hint: 'h' })],
    inside({ hint: 'h', className: 'a' }),
    'DuplicateHint',
  );
  add('two fallbacks', [entry('y', { fallback: true })], inside({ fallback: true }), 'MultipleIdentities');
  add(
    'a fallback lost in other namespaces',
    [entry('y', { fallback: true })],
    inside({ workloadSelectorTemplates: [`k8s:ns:${ns}`] }),
    'FallbackSuppressed',
  );
  add(
    "a binding's ID by way of the namespace",
    chat,
    entry('x', { ...own, ...id('spiffe://{{ .TrustDomain }}/ns/{{ .PodMeta.Namespace }}/objective/chat') }),
    '!IdentityImpersonation',
  );
  add('a fixed ID anywhere', [], { ...entry('x', {}), metadata: { name: `${ns}-x` } }, 'UnconfinedIdentity');
  single(
    'a DNS name with a final dot',
    { dnsNameTemplates: ['{{ .PodMeta.Name }}.example.'] },
    '!InvalidEntry',
  );
  single('a negative TTL', { jwtTtl: '-5m' }, '!InvalidEntry');
  single('a selector without a type', { workloadSelectorTemplates: ['web'] }, '!InvalidEntry');
  single(
    'two service accounts at once',
    { workloadSelectorTemplates: ['k8s:sa:a', 'k8s:sa:b'] },
    'SelectsNothing',
  );
  alone('two container names', { workloadSelectorTemplates: ['k8s:container-name:other'] }, 'SelectsNothing');

  const host = (name: string, spec: object = {}): any =>
    staticEntry(`${ns}-${name}`, { selectors: [`unix:user:${ns}`], ...spec });
  add('a sound static entry', [], host('x'));
  add('a static entry without a scheme', [], host('x', { spiffeID: 'example.org/x' }), '!InvalidSPIFFEID');
  add('a static entry without selectors', [], host('x', { selectors: [] }), '!InvalidEntry');
  add(
    "a static entry with a binding's ID",
    chat,
    host('x', { spiffeID: `spiffe://example.org/ns/${ns}/objective/chat` }),
    '!IdentityImpersonation',
  );
  add(
    'two static entries with one hint',
    [host('y', { hint: 'h' })],
    host('x', { hint: 'h' }),
    '!DuplicateHint',
  );

  const partner = (spec: object): any => federation(`partner.${ns}.example`, spec);
  add('a sound federation', [], partner({}));
  add('a federation over http', [], partner({ bundleEndpointURL: 'http://a.example' }), '!InvalidSpec');
  add(
    'a second federation for a domain',
    [],
    partner({ trustDomain: `${ns}.example` }),
    'DuplicateFederation',
  );
  add(
    'a federation without a first bundle',
    [],
    partner({
      bundleEndpointProfile: {
        type: 'https_spiffe',
        endpointSPIFFEID: `spiffe://partner.${ns}.example/spire/server`,
      },
    }),
    'MissingBundle',
  );
  add(
    'no class among classed objects',
    [entry('y', { className: 'spire', ...pods({ team: 'other' }) })],
    entry('x', {}),
    'ClassNotWatched',
  );
  add(
    'workload selectors alone',
    [entry('y', { fallback: true })],
    entry('x', { podSelector: undefined, workloadSelectorTemplates: ['k8s:sa:a'] }),
    'FallbackSuppressed',
  );

  return all.map((each) => ({
    ...each,
    stored: [pool(ns, 'vllm'), federation(`${ns}.example`), ...each.stored],
  }));
}

/** The codes that findings give to one object, spelled as in a case. */
export function codesFor({ kind, metadata }: any, findings: readonly any[]): string[] {
  const own = findings.filter(({ object }) => object.kind === kind && object.name === metadata.name);
  return [
    ...new Set(own.map(({ code, severity }): string => (severity === 'error' ? `!${code}` : code))),
  ].sort();
}

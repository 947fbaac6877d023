import { beforeAll, beforeEach, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { blocks } from '../support/docs.js';
import { bindingNames, outcome, outputs, settled } from '../support/inspect.js';
import {
  allowing,
  binding,
  bound,
  clusterSpiffeId,
  container,
  labelled,
  objective,
  OLD_GROUP,
  oldPool,
  onPool,
  pool,
  POOL_ONLY,
  sameContainers,
  variant,
} from '../support/objects.js';
import { eventually, run, succeed } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const [auditPolicy] = blocks('docs/audit.md', "The API server's audit log", 'yaml');

describeCluster('admission, through kubectl', { auditPolicy }, (cluster) => {
  let ns: string;
  const apply = (...objects) => cluster.kubectl('apply -f -', ...objects);

  beforeAll(async () => (await cluster.install()).serve());
  beforeEach(async () => {
    ns = await cluster.namespace();
    await succeed(apply(...bound(ns, 'chat')));
  });

  it.each(['apply', 'apply --server-side', 'apply --dry-run=server', 'create'])(
    'refuses a collision under %s',
    async (verb) => {
      const { code, stderr } = await cluster.kubectl(`${verb} -f -`, binding(ns, 'chat-v2'));
      expect(code).toBe(1);
      expect(stderr).toContain('(Forbidden)');
      expect(stderr).toContain(
        `IdentityCollision: binding "${ns}/chat-v2" selects the same containers as "${ns}/chat"`,
      );
      expect(await bindingNames(cluster.api, ns)).toEqual(['chat']);
    },
  );

  it('refuses a colliding edit and leaves the live object intact, even under --force', async () => {
    await succeed(apply(...bound(ns, 'code', container('sidecar'))));
    const before = await settled(cluster.api, binding(ns, 'code'));
    const { stderr } = await cluster.kubectl('apply --force -f -', binding(ns, 'code'));
    expect(stderr).toContain('IdentityCollision');
    expect(await cluster.api.get(before)).toEqual(before);
  });

  it('sees through copy pools, pool groups and spellings', async () => {
    await succeed(
      apply(
        pool(ns, 'copy', { app: 'vllm' }),
        oldPool(ns, 'old', { app: 'vllm' }),
        objective(ns, 'legacy', 'vllm', OLD_GROUP),
      ),
    );
    const spellings = [
      onPool('copy'),
      { poolRef: { name: 'old', group: OLD_GROUP } },
      { containerDiscriminator: undefined, containerName: 'server' },
      {
        poolRef: undefined,
        objectiveRef: undefined,
        serviceAccountName: undefined,
        targetRef: { name: 'legacy' },
        selectorSource: 'DerivedFromPool',
        workloadSelectorTemplates: ['k8s:sa:vllm', 'k8s:ns:{{ .Namespace }}'],
      },
    ];
    for (const spec of spellings) {
      expect((await apply(binding(ns, 'other', spec))).stderr).toContain('IdentityCollision');
    }
    expect(await bindingNames(cluster.api, ns)).toEqual(['chat']);
  });

  it('refuses an overlap, unless it is allowed by annotation', async () => {
    await succeed(apply(pool(ns, 'gpu', { app: 'vllm', tier: 'gpu' })));
    const narrow = binding(ns, 'narrow', onPool('gpu'));
    expect((await apply(narrow)).stderr).toContain('IdentityOverlap');
    expect((await apply(allowing('IdentityOverlap', narrow))).code).toBe(0);
  });

  it('accepts PoolOnly, another container and a re-apply, with no warning and no drift', async () => {
    const objects = [
      binding(ns, 'pool', POOL_ONLY),
      binding(ns, 'code', container('sidecar')),
      binding(ns, 'chat'),
    ];
    // A warning is not confirmed live, so the cache has to show the objective first.
    await cluster.api.store(objective(ns, 'code'));
    await eventually(async () => (await cluster.api.create(objects[1], '?dryRun=All')).warnings === '');
    expect(await apply(...objects)).toMatchObject({ code: 0, stderr: '' });
    for (const name of ['pool', 'code', 'chat']) await settled(cluster.api, binding(ns, name));
    expect(await cluster.kubectl('diff -f -', ...objects)).toMatchObject({ code: 0, stdout: '' });
  });

  it('adds the finalizer and the defaults, in a dry run too', async () => {
    const terse = binding(ns, 'terse', { containerDiscriminator: { value: 'sidecar' } });
    for (const query of ['?dryRun=All', '']) {
      expect(must(await cluster.api.create(terse, query))).toMatchObject({
        metadata: { finalizers: ['kleym.sonda.red/inferenceidentitybinding-finalizer'] },
        spec: { mode: 'PerObjective', containerDiscriminator: { type: 'ContainerName' } },
      });
    }
  });

  it('warns about a missing pool, and refuses the second binding on it', async () => {
    const first = await apply(binding(ns, 'early', onPool('later')));
    expect(first.code).toBe(0);
    expect(first.stderr).toContain('Warning: TargetPoolNotFound');
    expect((await apply(binding(ns, 'early-too', onPool('later')))).stderr).toContain('IdentityCollision');
  });

  it('refuses a pool edit that would make a collision, naming the bindings', async () => {
    await succeed(apply(pool(ns, 'other'), ...bound(ns, 'code', onPool('other'))));
    const { stderr } = await apply(pool(ns, 'other', { app: 'vllm' }));
    expect(stderr).toMatch(
      /IdentityCollision: with this pool .*\/code" selects the same containers as ".*\/chat"/,
    );
    expect((await cluster.api.get(pool(ns, 'other'))).spec.selector.matchLabels).toEqual({ app: 'other' });
  });

  it('refuses an objective edit that would move a binding onto another', async () => {
    await succeed(
      apply(pool(ns, 'other'), objective(ns, 'code', 'other'), binding(ns, 'code', { poolRef: undefined })),
    );
    expect((await apply(objective(ns, 'code', 'vllm'))).stderr).toContain(
      'IdentityCollision: with this objective',
    );
  });

  it("refuses a hand-made ClusterSPIFFEID on a binding's containers, or with its ID", async () => {
    expect((await apply(clusterSpiffeId('rogue', sameContainers(ns)))).stderr).toContain('IdentityCollision');
    const spiffeIDTemplate = `spiffe://{{ .TrustDomain }}/ns/${ns}/objective/chat`;
    expect((await apply(clusterSpiffeId('rogue', { spiffeIDTemplate }))).stderr).toContain(
      'IdentityImpersonation',
    );
    expect(await cluster.api.get(clusterSpiffeId('rogue'))).toBeUndefined();
  });

  it("guards a managed ClusterSPIFFEID's spec and ownership labels, and nothing else of it", async () => {
    await settled(cluster.api, binding(ns, 'chat'));
    const [output] = await outputs(cluster.api, ns);
    const patch = async (body) => outcome(await cluster.api.patch(output, body));
    expect(await patch({ spec: { admin: true } })).toBe('ManagedResource');
    expect(await patch({ metadata: { labels: { 'kleym.sonda.red/managed-by': null } } })).toBe(
      'ManagedResource',
    );
    expect(await patch({ metadata: { labels: { team: 'a' } } })).toBe('stored');
    // What a Go client sends back.
    expect(await patch({ spec: { ttl: '0s', jwtTtl: '0s' } })).toBe('stored');
    expect(await patch({ spec: { ttl: '1s' } })).toBe('ManagedResource');
    const forged = { ...clusterSpiffeId(''), metadata: { name: 'forged', labels: output.metadata.labels } };
    expect(outcome(await cluster.api.create(forged))).toBe('ManagedResource');
  });

  it('refuses identityBoundary beside a container, and gives it no mode alone', async () => {
    const { stderr } = await apply(
      binding(ns, 'new', { ...container('x'), identityBoundary: { variant: 'a' } }),
    );
    expect(stderr).toContain('spec.containerDiscriminator cannot be combined with spec.identityBoundary');
    const alone = binding(ns, 'new', variant('a'));
    expect(must(await cluster.api.create(alone)).spec).toEqual(alone.spec);
  });

  it.each(['client', 'server'])(
    'lets a %s-side apply change the spelling of a binding that got defaults',
    async (side) => {
      const spellings = [
        { containerDiscriminator: { value: 'a' } },
        { containerDiscriminator: undefined, containerName: 'a' },
        variant('a'),
      ];
      for (const spec of spellings) {
        await succeed(
          cluster.kubectl(`apply --server-side=${side === 'server'} -f -`, binding(ns, 'changing', spec)),
        );
      }
      expect((await cluster.api.get(binding(ns, 'changing'))).spec).toEqual(
        binding(ns, 'changing', variant('a')).spec,
      );
    },
  );

  it('answers AlreadyExists to a create of a name that exists, and reserves nothing for it', async () => {
    await settled(cluster.api, binding(ns, 'chat'));
    const again = await cluster.api.create(binding(ns, 'chat', container('sidecar')));
    expect(again).toMatchObject({ status: 409, body: { reason: 'AlreadyExists' } });
    expect(outcome(await cluster.api.create(binding(ns, 'code', container('sidecar'))))).toBe('stored');
  });

  it('keeps judging, and lets it be fixed or deleted, with a broken object already stored', async () => {
    await cluster.removeWebhooks();
    const broken = binding(ns, 'broken', { serviceAccountName: undefined, spiffeIDTemplate: '{{ range' });
    await cluster.api.store(
      broken,
      clusterSpiffeId('broken', { podSelector: { matchExpressions: [{ key: 'a', operator: 'Near' }] } }),
    );
    expect(await cluster.replicas[0].isReady()).toBe(true);
    await cluster.applyWebhooks();
    await cluster.admitting();
    expect((await apply(binding(ns, 'chat-v2'))).stderr).toContain('IdentityCollision');
    await succeed(cluster.kubectl(`label iib broken -n ${ns} reviewed=yes`));
    await succeed(cluster.kubectl(`delete iib broken -n ${ns}`));
    await succeed(
      apply(clusterSpiffeId('broken', { podSelector: { matchLabels: { a: 'b' }, matchExpressions: null } })),
    );
  });

  it("leaves its annotations in the API server's audit log, where the manual's queries find them", async () => {
    await apply(binding(ns, 'audited'));
    const { annotations } = await eventually(
      () =>
        cluster
          .auditEvents()
          .find(
            ({ objectRef, responseStatus }) => objectRef?.name === 'audited' && responseStatus?.code === 403,
          ) ?? false,
    );
    expect(annotations).toMatchObject({
      'bindings.svidgate.internal/decision': 'deny',
      'bindings.svidgate.internal/codes': 'IdentityCollision,TargetObjectiveNotFound',
      'bindings.svidgate.internal/fingerprint': (await settled(cluster.api, binding(ns, 'chat'))).status
        .fingerprint,
    });
    const [{ stdout: log }] = cluster.replicas;
    cluster.write('svidgate.log', log);
    for (const query of blocks('docs/audit.md', 'Who was refused, and why', 'sh').slice(1)) {
      const found = await succeed(run('sh', ['-ec', query], { cwd: cluster.folder }));
      expect(found).toMatch(/admin.*audited.*IdentityCollision|\d+ IdentityCollision/);
    }
    expect(log).not.toContain(cluster.accountToken);
    expect(log).not.toContain('PRIVATE KEY');
  });

  it('describes its fields to kubectl explain', async () => {
    const text = await eventually(() => succeed(cluster.kubectl('explain iib.spec.containerDiscriminator')));
    expect(text).toContain('The container that gets the identity');
  });

  it('lets a collision through with a warning under --enforcement=warn', async () => {
    await cluster.removeReplicas();
    await cluster.serve(1, ['--enforcement=warn']);
    const { code, stderr } = await apply(binding(ns, 'chat-v2'));
    expect(code).toBe(0);
    expect(stderr).toContain('Warning: IdentityCollision');
  });

  it('adds no finalizer, guards no output and writes no status under --no-reconcile', async () => {
    await cluster.removeReplicas();
    await cluster.serve(1, ['--no-reconcile', '--default-class-name', '--clusterspiffeid-class-name=ours']);
    expect(
      must(await cluster.api.create(binding(ns, 'bare', container('x')))).metadata.finalizers,
    ).toBeUndefined();
    expect(outcome(await cluster.api.create(binding(ns, 'chat-v2')))).toBe('IdentityCollision');
    const kleyms = {
      ...clusterSpiffeId(''),
      metadata: { name: 'kleyms', labels: { 'kleym.sonda.red/managed-by': 'kleym' } },
    };
    expect(must(await cluster.api.create(kleyms)).spec.className).toBeUndefined();
    expect(
      must(
        await cluster.api.create(clusterSpiffeId('classless', { podSelector: { matchLabels: { c: 'd' } } })),
      ).spec.className,
    ).toBe('ours');
    expect((await cluster.api.get(binding(ns, 'bare'))).status).toBeUndefined();
  });

  it("blocks only the specs of bindings while it is down, and never other people's kinds", async () => {
    await cluster.removeReplicas();
    expect((await cluster.api.create(binding(ns, 'late', container('x')))).message).toContain(
      'failed calling webhook',
    );
    must(
      await cluster.api.patch(binding(ns, 'chat'), { metadata: { labels: { a: 'b' }, finalizers: null } }),
    );
    must(await cluster.api.patch(pool(ns, 'vllm'), labelled({ app: 'next' })));
    must(await cluster.api.create(clusterSpiffeId('upgrade')));
  });
});

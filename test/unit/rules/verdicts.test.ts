import { describe, expect, it } from 'vitest';
import { check } from '../../../src/index.js';
import { cases, codesFor } from '../../support/cases.js';
import {
  allowing,
  binding,
  bound,
  clusterSpiffeId,
  container,
  installerObjects,
  objective,
  OLD_GROUP,
  oldPool,
  onPool,
  pool,
  sameContainers,
} from '../../support/objects.js';

const POLICY = { trustDomain: 'example.org' };
const codes = (objects, policy: object = POLICY) => codesFor(objects.at(-1), check(objects, policy));
const vllm = pool('llm', 'vllm');

it.each(cases('llm'))('$name earns $codes', ({ stored, write, codes: expected }) => {
  expect(codes([...stored, write])).toEqual(expected);
});

describe('a binding', () => {
  it('is told what is wrong, who the other is, and what to change', () => {
    const [, finding] = check([vllm, ...bound('llm', 'chat'), ...bound('llm', 'chat-v2')]);
    expect(finding).toEqual({
      code: 'IdentityCollision',
      severity: 'error',
      message:
        'binding "llm/chat-v2" selects the same containers as "llm/chat" (pods app=vllm, service account vllm, container name "server"). Use another container or pool, or delete "chat" first. To take its place, annotate "chat-v2" with "svidgate/replaces: chat".',
      object: { kind: 'InferenceIdentityBinding', namespace: 'llm', name: 'chat-v2' },
      related: [{ kind: 'InferenceIdentityBinding', namespace: 'llm', name: 'chat' }],
    });
  });

  it('gets a bounded message in a collision of a thousand', () => {
    const findings = check([vllm, ...Array.from({ length: 1000 }, (_, n) => bound('llm', `b${n}`)).flat()]);
    expect(findings).toHaveLength(1000);
    expect(findings[999].message).toContain('as "llm/b0", "llm/b1", "llm/b2" and others (');
    expect(findings[999].related).toHaveLength(3);
  });

  it('is given the labels of a pod that would match both sides of a possible overlap', () => {
    const [{ message }] = check([
      vllm,
      pool('llm', 'gpu', { tier: 'gpu' }),
      ...bound('llm', 'a'),
      ...bound('llm', 'b', onPool('gpu')),
    ]);
    expect(message).toContain('a pod labelled app=vllm,tier=gpu');
  });

  it('does not compete from another namespace, or while it is being deleted', () => {
    const leaving = binding('llm', 'old');
    leaving.metadata.deletionTimestamp = '2026-01-01T00:00:00Z';
    expect(
      codes([vllm, pool('other', 'vllm'), ...bound('other', 'chat'), leaving, ...bound('llm', 'chat')]),
    ).toEqual([]);
  });

  it('tries pool groups in order, unless it names one', () => {
    const stored = [vllm, oldPool('llm', 'vllm', { app: 'old' }), ...bound('llm', 'chat')];
    expect(codes([...stored, binding('llm', 'x')])).toContain('!IdentityCollision');
    expect(
      codes([...stored, binding('llm', 'x', { poolRef: { name: 'vllm', group: OLD_GROUP } })]),
    ).not.toContain('!IdentityCollision');
  });

  it('collides with another that inherits its pool from the same missing objective', () => {
    const inherited = { poolRef: undefined, objectiveRef: { name: 'later' } };
    expect(codes([binding('llm', 'a', inherited), binding('llm', 'b', inherited)])).toEqual([
      '!IdentityCollision',
      'TargetObjectiveNotFound',
    ]);
  });

  it.each([
    [{}, 'is empty'],
    [
      { matchLabels: { a: 'b' }, matchExpressions: [{ key: 'c', operator: 'Exists' }] },
      'uses matchExpressions',
    ],
    [{ matchLabels: { 'a b': 'c' } }, 'invalid label key "a b"'],
    [{ matchLabels: { a: '{{x}}' } }, 'invalid label value'],
    [{ matchLabels: { a: true } }, 'not a string'],
  ])('is refused a pool whose selector is %j', (selector, complaint) => {
    expect(check([{ ...vllm, spec: { selector } }, ...bound('llm', 'x')])).toMatchObject([
      { code: 'InvalidPoolSelector', message: expect.stringContaining(complaint) },
    ]);
  });

  it.each([
    [{ mode: 'Sometimes' }, 'spec.mode must be PerObjective or PoolOnly'],
    [{ workloadSelectorTemplates: [7] }, 'spec.workloadSelectorTemplates[0] must be a string'],
    [{ poolRef: {} }, 'spec.poolRef.name is required'],
    [{ targetRef: { name: 'other' } }, 'spec.targetRef names "other", but spec.objectiveRef names "x"'],
    [
      { serviceAcountName: 'a' },
      'spec.serviceAcountName is not a known field. Did you mean "serviceAccountName"?',
    ],
    [{ spiffeIDTemplate: 'x'.repeat(20_000) }, 'spec is larger than 16 KiB'],
  ])('has the malformed field named: %#', (spec, complaint) => {
    expect(check([vllm, objective('llm', 'x'), binding('llm', 'x', spec)])).toMatchObject([
      { code: 'InvalidSpec', message: expect.stringContaining(complaint) },
    ]);
  });
});

describe('the allowed prefix of custom IDs', () => {
  const withId = (path, more = {}) => [
    vllm,
    ...bound('llm', 'x', { spiffeIDTemplate: `spiffe://{{ .TrustDomain }}${path}`, ...more }),
  ];

  it('moves with the prefix, by whole segments', () => {
    const policy = { ...POLICY, spiffeIdPrefix: '/team/{{ .Namespace }}' };
    expect(codes(withId('/team/llm/x'), policy)).toEqual([]);
    expect(codes(withId('/team/llmx/x'), policy)).toEqual(['!ForeignSPIFFEID']);
    expect(codes(withId('/ns/llm/x'), policy)).toEqual(['!ForeignSPIFFEID']);
  });

  it('cannot be climbed with dots', () => {
    expect(codes(withId('/ns/llm/../other/x'))).toEqual(['!InvalidSPIFFEID']);
  });

  it('cannot be left later by pointing the objective at another pool', () => {
    const spec = { poolRef: undefined, spiffeIDTemplate: 'spiffe://example.org/ns/{{ .PoolName }}/sa/admin' };
    expect(codes([pool('llm', 'llm'), objective('llm', 'x', 'llm'), binding('llm', 'x', spec)])).toEqual([
      '!ForeignSPIFFEID',
    ]);
  });
});

describe('svidgate/allow and --overlap', () => {
  const stage = [
    vllm,
    pool('llm', 'gpu', { app: 'vllm', tier: 'gpu' }),
    objective('llm', 'wide'),
    objective('llm', 'narrow', 'gpu'),
  ];
  const [wide, narrow] = [binding('llm', 'wide'), binding('llm', 'narrow', onPool('gpu'))];

  it('silence an overlap from either side, or soften it', () => {
    expect(check([...stage, allowing('MaskedEntry, IdentityOverlap', wide), narrow])).toEqual([]);
    expect(codes([...stage, wide, narrow], { overlap: 'warn' })).toEqual(['IdentityOverlap']);
  });

  it('silence warnings, and no other error', () => {
    expect(check([allowing('MultipleIdentities', clusterSpiffeId('a')), clusterSpiffeId('b')])).toEqual([]);
    expect(
      codes([...stage, wide, allowing('IdentityCollision,TargetObjectiveNotFound', binding('llm', 'x'))]),
    ).toEqual(['!IdentityCollision']);
    expect(
      codes([
        clusterSpiffeId('a', { hint: 'h' }),
        allowing('DuplicateHint', clusterSpiffeId('b', { hint: 'h' })),
      ]),
    ).toEqual(['!DuplicateHint']);
  });
});

describe('a ClusterSPIFFEID', () => {
  it.each([
    ['spire-server-spire', ['spire-server', 'spire-system'], ['oidc-discovery-provider', 'test-keys']],
    [
      'zero-trust-workload-identity-manager-spire',
      ['zero-trust-workload-identity-manager'],
      ['oidc-discovery-provider'],
    ],
  ])('as the installer of class %s makes it earns nothing', (className, namespaces, keys) => {
    const objects = installerObjects(className, namespaces, keys);
    expect(check(objects)).toEqual([]);
    expect(check([...objects, vllm, ...bound('llm', 'chat')], { ...POLICY, className })).toEqual([]);
  });

  it('is warned about a class that nothing else has, when ours is known', () => {
    const classed = (name) =>
      clusterSpiffeId(name, { className: 'spier', podSelector: { matchLabels: { name } } });
    expect(codes([classed('a')], { className: 'spire' })).toEqual(['ClassNotWatched']);
    expect(codes([classed('a'), classed('b')], { className: 'spire' })).toEqual([]);
  });

  it('is not denied on a comparison that needs an unknown trust domain', () => {
    const copy = clusterSpiffeId('x', {
      ...sameContainers('llm'),
      spiffeIDTemplate: 'spiffe://maybe.example/ns/llm/objective/chat',
    });
    expect(codes([vllm, ...bound('llm', 'chat'), copy], {})).toEqual([]);
  });

  it('is only warned when two IDs with one hint could coincide', () => {
    const withId = (name, last) =>
      clusterSpiffeId(name, {
        hint: 'h',
        spiffeIDTemplate: `spiffe://example.org/{{ .PodMeta.Namespace }}/${last}`,
      });
    expect(codes([withId('a', '{{ .PodSpec.ServiceAccountName }}'), withId('b', 'web')])).toEqual([
      'MultipleIdentities',
    ]);
  });

  it("collides with a binding however it spells the binding's containers", () => {
    const spelled = clusterSpiffeId('x', {
      namespaceSelector: {
        matchExpressions: [{ key: 'kubernetes.io/metadata.name', operator: 'In', values: ['llm'] }],
      },
      workloadSelectorTemplates: [
        'k8s:pod-label:app:vllm',
        'k8s:sa:vllm',
        'k8s:container-name:server',
        'k8s:ns:{{ .PodMeta.Namespace }}',
      ],
    });
    expect(
      codes([vllm, ...bound('llm', 'chat'), ...bound('llm', 'code', container('other')), spelled]),
    ).toEqual(['!IdentityCollision']);
  });
});

it('names the group in which a missing pool was looked for, when only one was tried', () => {
  const messageFor = (poolRef) =>
    check([objective('llm', 'x', 'later'), binding('llm', 'x', { poolRef })]).find(
      ({ code }) => code === 'TargetPoolNotFound',
    )!.message;
  expect(messageFor(undefined)).toContain(
    'which was not found in the group inference.networking.k8s.io. It has',
  );
  expect(messageFor({ name: 'later' })).toContain('which was not found. It has');
});

import { describe, expect, it } from 'vitest';
import { plan } from '../../../src/index.js';
import { planMarkdown, planText } from '../../../src/report/plan-text.js';
import {
  binding,
  bound,
  clusterSpiffeId,
  container,
  federation,
  namespace,
  pool,
  replacing,
  variant,
} from '../../support/objects.js';
import { Random } from '../../support/random.js';
import { deployment, pod, podTemplate, stored } from '../../support/workloads.js';

const ID = 'spiffe://example.org';
const SIGNS = { gained: '+', lost: '-', changed: '~', dropped: '!', unknown: '?' };

const id = (name, spec = {}) => clusterSpiffeId(name, { spiffeIDTemplate: `${ID}/${name}`, ...spec });
const FALLBACK = id('default', { fallback: true });
const VLLM = deployment('llm', 'vllm');
const WEB = deployment('llm', 'web', podTemplate({ containers: ['web'] }));
const CHAT = [pool('llm', 'vllm'), ...bound('llm', 'chat')];

const planOf = (objects, from: any[] = [], options = {}) =>
  plan(objects, { trustDomain: 'example.org', from, ...options });
const lines = (...args: Parameters<typeof planOf>) =>
  planOf(...args).changes.flatMap(({ container: name, differences }) =>
    differences.map(({ type, spiffeID }) => `${name} ${SIGNS[type]} ${spiffeID.replace(ID, '')}`),
  );
const adding = (base, ...added) => lines([...base, ...added], base);

describe('bindings', () => {
  it('that wait for a handover cost the incumbent nothing, and take over when it goes', () => {
    const successor = bound('llm', 'talk').map((each) => replacing('chat', each));
    expect(planOf([VLLM, ...CHAT, ...successor], [VLLM, ...CHAT]).changes).toEqual([]);
    const [{ after }] = planOf([VLLM, CHAT[0], ...successor], [VLLM, ...CHAT, ...successor]).changes;
    expect(after.map(({ spiffeID }) => spiffeID)).toEqual([`${ID}/ns/llm/objective/talk`]);
  });

  it("with a variant reach only that variant's pods", () => {
    const labelled = (name) =>
      deployment(
        'llm',
        name,
        podTemplate({ labels: { app: 'vllm', 'identity.kleym.sonda.red/variant': name } }),
      );
    const { changes } = planOf([
      CHAT[0],
      labelled('stable'),
      labelled('canary'),
      binding('llm', 'canary', variant('canary')),
    ]);
    expect(new Set(changes.map(({ workload, after }) => `${workload.name} ${after[0].spiffeID}`))).toEqual(
      new Set([`canary ${ID}/ns/llm/sa/vllm/inference/pool/vllm/variant/canary`]),
    );
  });

  it('take the fallback from the whole pod', () => {
    const { changes, summary } = planOf([VLLM, FALLBACK, ...CHAT], [VLLM, FALLBACK]);
    expect(summary).toMatchObject({ gained: 1, lost: 2, leftWithNoIdentity: 1 });
    expect(changes).toMatchObject([
      {
        workload: { kind: 'Deployment', namespace: 'llm', name: 'vllm' },
        container: 'server',
        after: [
          { hint: 'llm/chat', source: { kind: 'InferenceIdentityBinding', namespace: 'llm', name: 'chat' } },
        ],
      },
      {
        container: 'istio-proxy',
        before: [{ spiffeID: `${ID}/default` }],
        after: [],
        leftWithNoIdentity: true,
      },
    ]);
  });

  it('give nothing when they collide or are broken, and say why', () => {
    const { changes, notes } = planOf(
      [VLLM, ...CHAT, ...bound('llm', 'code'), bound('llm', 'lone', container('x'))[1]],
      [VLLM, ...CHAT],
    );
    expect(changes[0].differences).toMatchObject([
      { type: 'lost', reason: expect.stringContaining('collides with binding "llm/code"') },
    ]);
    expect(notes).toContain('binding llm/lone: it is not issued: its objective "lone" is missing.');
  });

  it('stand for their managed ClusterSPIFFEID, which counts only without them', () => {
    const output = id('stale');
    output.metadata.labels = {
      'kleym.sonda.red/managed-by': 'kleym',
      'kleym.sonda.red/binding-namespace': 'llm',
      'kleym.sonda.red/binding-name': 'chat',
    };
    expect(lines([VLLM, output, ...CHAT])).toEqual(['server + /ns/llm/objective/chat']);
    expect(planOf([VLLM, output, ...CHAT]).notes).toEqual([expect.stringContaining('svidgate refuses it')]);
    expect(planOf([VLLM, stored(output), ...CHAT]).notes).toEqual([]);
    expect(lines([WEB, output])).toEqual(['web + /stale']);
  });
});

describe('workloads', () => {
  it('are found in every kind, with their init containers', () => {
    const template = podTemplate({ containers: ['main'], initContainers: [{ name: 'init' }] });
    const of = (apiVersion, kind, spec) => ({ apiVersion, kind, metadata: { name: 'x' }, spec });
    const { changes } = planOf([
      FALLBACK,
      ...['Deployment', 'StatefulSet', 'DaemonSet'].map((kind) => of('apps/v1', kind, { template })),
      of('batch/v1', 'Job', { template }),
      of('batch/v1', 'CronJob', { jobTemplate: { spec: { template } } }),
      of('leaderworkerset.x-k8s.io/v1', 'LeaderWorkerSet', {
        leaderWorkerTemplate: { workerTemplate: template },
      }),
      of('v1', 'Pod', template.spec),
      of('other.example/v1', 'Deployment', {}),
    ]);
    expect(changes.map(({ workload, container: name }) => `${workload.kind} ${name}`)).toEqual(
      ['CronJob', 'DaemonSet', 'Deployment', 'Job', 'LeaderWorkerSet', 'Pod', 'StatefulSet'].flatMap(
        (kind) => [`${kind} main`, `${kind} init`],
      ),
    );
  });

  it('hide no loss of one pod behind the others', () => {
    const pods = [{}, { track: 'canary' }].map((labels, n) =>
      stored(pod('llm', `p${n}`, { owner: 'vllm', labels, containers: ['a'] })),
    );
    const stable = id('all', {
      podSelector: { matchExpressions: [{ key: 'track', operator: 'DoesNotExist' }] },
    });
    expect(planOf([...pods, stable], [...pods, id('all')]).changes).toMatchObject([
      { workload: { kind: 'Deployment', name: 'vllm' }, pods: 1, leftWithNoIdentity: true },
    ]);
  });

  it('lose their identities when they go, but are not left without one', () => {
    expect(planOf([FALLBACK], [WEB, FALLBACK]).summary).toMatchObject({ lost: 1, leftWithNoIdentity: 0 });
  });

  it('are left out when they are malformed', () => {
    const broken = deployment('llm', 'bad', podTemplate({ labels: { version: 1 } }));
    const { changes, notes } = planOf([WEB, broken, FALLBACK]);
    expect(changes).toHaveLength(1);
    expect(notes).toEqual([expect.stringMatching(/"llm\/bad" is left out.*labels.version must be a string/)]);
  });
});

describe('what cannot be known', () => {
  const template = (path) => id('x', { spiffeIDTemplate: `${ID}/${path}` });
  const selecting = (...workloadSelectorTemplates) => id('x', { workloadSelectorTemplates });

  it.each([
    [
      "a pod's name",
      template('{{ printf "p-%s" .PodMeta.Name }}'),
      ['web + /p-<unknown PodMeta.Name>', 'web - /default'],
    ],
    [
      "a node's label",
      template('{{ index .NodeMeta.Labels "z" }}'),
      ['web ? /<unknown NodeMeta.Labels["z"]>', 'web ? /default'],
    ],
    ['an ID that is invalid anyway', template('{{ index .NodeMeta.Labels "z" }}/'), []],
    [
      "a namespace's label",
      id('x', { namespaceSelector: { matchLabels: { team: 'ml' } } }),
      ['web ? /x', 'web ? /default'],
    ],
    [
      "a controller's label",
      id('x', { podSelector: { matchLabels: { 'pod-template-hash': 'a' } } }),
      ['web ? /x', 'web ? /default'],
    ],
    ['a bundle', id('x', { federatesWith: ['partner.example'] }), ['web ? /x', 'web - /default']],
    ['a node', selecting('k8s:node-name:n1'), ['web ? /x', 'web - /default']],
    ['an image', selecting('k8s:container-image:docker.io/library/web:1'), ['web ? /x', 'web - /default']],
    ['another image', selecting('k8s:container-image:db:1'), ['web - /default']],
    [
      'a selector that is true of any pod',
      selecting('k8s:pod-name:{{ .PodMeta.Name }}'),
      ['web + /x', 'web - /default'],
    ],
  ])('is never guessed: %s', (_, object, expected) => {
    expect(adding([WEB, FALLBACK], object).sort()).toEqual(expected.sort());
  });

  it('is reported when the question changes', () => {
    const forTeam = (team) => id('x', { namespaceSelector: { matchLabels: { team } } });
    expect(lines([WEB, forTeam('a')], [WEB, forTeam('a')])).toEqual([]);
    expect(planOf([WEB, forTeam('b')], [WEB, forTeam('a')]).changes[0].differences).toMatchObject([
      { type: 'unknown', reason: expect.stringContaining('labels fit "team in (b)" is unknown') },
    ]);
  });

  it('is settled by the missing object', () => {
    const labelled = { ...namespace('llm'), metadata: { name: 'llm', labels: { team: 'ml' } } };
    const object = id('x', {
      namespaceSelector: { matchLabels: { team: 'ml' } },
      federatesWith: ['partner.example'],
    });
    expect(adding([WEB, labelled, federation('partner.example')], object)).toEqual(['web + /x']);
    expect(adding([WEB, namespace('llm')], object)).toEqual([]);
  });
});

describe('entries', () => {
  it.each([
    [{ spiffeIDTemplate: ID }, 'has no path'],
    [{ workloadSelectorTemplates: ['k8s:ns:llm', 'k8s:ns:{{ .PodMeta.Namespace }}'] }, 'is repeated'],
    [{ workloadSelectorTemplates: ['k8s:pod-uid:{{ .PodMeta.UID }}'] }, 'is repeated'],
    [{ ttl: '600000h' }, 'turns negative'],
    [{ jwtTtl: '-1m' }, 'is negative'],
    [{ hint: 'x'.repeat(1025) }, 'longer than 1024 bytes'],
  ])('that the server refuses still take the fallback away: %#', (spec, reason) => {
    const { summary, notes } = planOf([WEB, FALLBACK, id('x', spec)], [WEB, FALLBACK]);
    expect([summary.leftWithNoIdentity, notes]).toEqual([1, [expect.stringContaining(reason)]]);
  });

  it.each([
    [{ spiffeIDTemplate: `${ID}/{{ lower .X }}` }, 'does not parse'],
    [{ podSelector: { matchExpressions: [{ key: 'a', operator: 'NotIn' }] } }, 'no valid label selector'],
    [{ dnsNameTemplates: ['{{ .Nope }}'] }, 'has no field "Nope"'],
    [{ fallback: 'yes' }, 'is malformed'],
    [{ className: 'other' }, 'not of its class'],
  ])('that are never rendered leave it: %j', (spec, reason) => {
    const { changes, notes } = planOf([WEB, FALLBACK, id('x', spec)], [WEB, FALLBACK]);
    expect([changes, notes]).toEqual([[], [expect.stringContaining(reason)]]);
  });

  it('get no bundle from a federation that the controller cannot parse', () => {
    const [sound, peer] = [federation('b'), id('a', { federatesWith: [federation('b').spec.trustDomain] })];
    const plain = { ...sound, spec: { ...sound.spec, bundleEndpointURL: 'http://b.example' } };
    expect(adding([WEB], sound, peer)).toEqual(['web + /a']);
    expect(adding([WEB], plain, peer)).toEqual([]);
  });

  it('keep the settings of the object that was there first', () => {
    const copy = id('a', { spiffeIDTemplate: `${ID}/z`, ttl: '2h' });
    expect(lines([WEB, copy, id('z')], [WEB, id('z')])).toEqual([]);
    expect(planOf([WEB, copy], [WEB, id('z')]).changes[0].differences).toMatchObject([
      { type: 'changed', reason: 'ClusterSPIFFEID "a": ttl 0 → 7200' },
    ]);
  });

  it('are dropped for the hint of an older entry, whichever object is older', () => {
    const [older, newer] = ['2020', '2021'].map(
      (year) => (spec) => stored(id(`y${year}`, { hint: 'h', ...spec }), year),
    );
    const before = [WEB, older({ podSelector: { matchLabels: { app: 'none' } } }), newer({})];
    expect(lines([WEB, older({}), newer({})], before)).toEqual(['web ! /y2020']);
    expect(
      planOf([WEB, newer({}), older({})]).changes[0].after.map(({ source, dropped }) => [
        source.name,
        dropped,
      ]),
    ).toEqual([
      ['y2020', false],
      ['y2021', true],
    ]);
  });

  it('get the names of the Services that lead to their pod', () => {
    const live = stored(pod('llm', 'p', { containers: ['a'] }));
    const subsets = [{ addresses: [{ targetRef: { uid: live.metadata.uid } }] }];
    const endpoints = {
      apiVersion: 'v1',
      kind: 'Endpoints',
      metadata: { namespace: 'llm', name: 's' },
      subsets,
    };
    const { changes } = planOf([live, endpoints, id('x', { autoPopulateDNSNames: true })], [], {
      controllerConfig: { clusterDomain: 'local' },
    });
    expect(changes[0].after[0].dnsNames).toEqual(['s', 's.llm', 's.llm.svc', 's.llm.svc.local']);
  });

  it('that are static ignore ignoreNamespaces, and suppress no fallback', () => {
    const entry = (selectors, parent = 'nodes') => ({
      apiVersion: 'spire.spiffe.io/v1alpha1',
      kind: 'ClusterStaticEntry',
      metadata: { name: 's' },
      spec: { spiffeID: `${ID}/s`, parentID: `${ID}/${parent}`, selectors },
    });
    expect(adding([VLLM, FALLBACK], entry(['k8s:ns:llm', 'k8s:container-name:server']))).toEqual([
      'server + /s',
    ]);
    expect(
      lines([deployment('kube-system', 'x', WEB.spec.template), FALLBACK, entry(['k8s:sa:vllm'])]),
    ).toEqual(['web + /s']);
    expect(lines([WEB, entry(['k8s:ns:llm'], 'spire/server')])).toEqual([]);
    expect(lines([WEB, entry(['unix:uid:0'])])).toEqual([]);
  });
});

it("plans a change of the controller's own settings", () => {
  const config = (ignoreNamespaces) => ({ kind: 'ControllerManagerConfig', ignoreNamespaces });
  const { changes } = planOf([WEB, FALLBACK, config(['^l'])], [WEB, FALLBACK, config([])]);
  expect(changes[0].differences[0].reason).toBe(
    'fallback "default": the controller ignores namespaces that match "^l"',
  );
});

it("keeps users' text as text", () => {
  const result = planOf([
    deployment('llm', 'a\n```\n@all', podTemplate({ containers: ['\x1b[2J'] })),
    FALLBACK,
  ]);
  expect(planText(result, false)).toContain('llm/Deployment/a\\u000a```\\u000a@all\n  \\u001b[2J  +');
  expect(planMarkdown(result)).toMatch(/^````diff\n@@ .*@all @@\n\+ .*\n````$/m);
});

it('fits a large plan into one comment, with the losses first', () => {
  const many = Array.from({ length: 2000 }, (_, n) => deployment('a', `w${n}`));
  const markdown = planMarkdown(planOf([...many, FALLBACK], [deployment('z', 'gone'), FALLBACK]));
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toMatch(/```diff\n@@ z\/Deployment\/gone @@[^]*cut here/);
});

it('plans whatever is wrong with a field', () => {
  const random = new Random(1);
  const selectors = ['k8s:pod-owner-uid:a:b', 'k8s:pod-image:a', 'k8s:pod-label:app:vllm'];
  const sound = [
    VLLM,
    {
      ...stored(pod('llm', 'p', { owner: 'other' })),
      status: { containerStatuses: [{ name: 'server', image: 'a' }] },
    },
    stored({ apiVersion: 'v1', kind: 'Node', metadata: { name: 'n1', labels: { z: 'a' } }, spec: {} }),
    stored(
      id('x', {
        spiffeIDTemplate: `${ID}/{{ .NodeMeta.Labels.z }}{{ .PodSpec.Containers | len }}`,
        ttl: '1h',
      }),
    ),
    id('y', {
      workloadSelectorTemplates: selectors,
      podSelector: { matchLabels: { app: 'vllm' } },
      federatesWith: ['a.org'],
    }),
    {
      apiVersion: 'spire.spiffe.io/v1alpha1',
      kind: 'ClusterStaticEntry',
      metadata: { name: 's' },
      spec: { spiffeID: `${ID}/s`, parentID: `${ID}/n`, selectors },
    },
    { kind: 'ConfigMap', data: { a: 'b' } },
    namespace('llm'),
    federation('a.org'),
    ...CHAT,
  ];
  const damage = (value) => {
    if (typeof value !== 'object' || random.chance(0.1)) {
      return random.pick<unknown>([null, 7, '', '__proto__', [], [null], {}, { toString: 1 }]);
    }
    const key = random.pick(Object.keys(value));
    return Object.assign(structuredClone(value), { [key]: damage(value[key]) });
  };
  for (let round = 0; round < 1000; round++) {
    const objects = damage(sound);
    if (!Array.isArray(objects)) continue;
    expect(
      () => planText(planOf(objects, sound), false),
      JSON.stringify(objects.filter((each, at) => JSON.stringify(each) !== JSON.stringify(sound[at]))),
    ).not.toThrow();
  }
});

describe('a Job', () => {
  const job = (spec = {}) => ({
    apiVersion: 'batch/v1',
    kind: 'Job',
    metadata: { namespace: 'llm', name: 'train' },
    spec: { template: podTemplate({ containers: ['main'] }), ...spec },
  });

  it('gains nothing once its pod has finished', () => {
    const done = { ...pod('llm', 'train-0', { containers: ['main'] }), status: { phase: 'Succeeded' } };
    done.metadata.ownerReferences = [{ kind: 'Job', name: 'train', controller: true }];
    expect(adding([job()], id('a'))).toEqual(['main + /a']);
    expect(adding([job(), done], id('a'))).toEqual([]);
  });

  it('gives its pods a host name if it is Indexed', () => {
    const byHost = id('a', { spiffeIDTemplate: `${ID}/{{ .PodSpec.Hostname }}` });
    expect(adding([job()], byHost)).toEqual([]);
    expect(adding([job({ completionMode: 'Indexed' })], byHost)).toEqual([
      'main + /<unknown PodSpec.Hostname>',
    ]);
  });
});

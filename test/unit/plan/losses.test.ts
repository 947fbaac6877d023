import { expect, it } from 'vitest';
import { parseController } from '../../../src/model/controller-config.js';
import { defaultController } from '../../../src/model/controller.js';
import { podsAtRisk } from '../../../src/plan/write/at-risk.js';
import * as model from '../../../src/plan/write/losses.js';
import { doc } from '../../support/docs.js';
import { Random } from '../../support/random.js';
import { pod, stored } from '../../support/workloads.js';

const lostIdentities = (...args: Parameters<typeof model.lostIdentities>) =>
  [...model.lostIdentities(...args)].flat();
const controller = defaultController({ trustDomain: 'example.org' });
const declared = (name, spec = {}): any => ({
  source: { kind: 'ClusterSPIFFEID', namespace: '', name },
  spec: { spiffeIDTemplate: `spiffe://example.org/${name}`, ...spec },
});
const FALLBACK = declared('default', { fallback: true });
const SERVER = declared('server', {
  namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': 'llm' } },
  podSelector: {
    matchLabels: { app: 'vllm' },
    matchExpressions: [{ key: 'skip', operator: 'DoesNotExist' }],
  },
  workloadSelectorTemplates: ['k8s:container-name:server'],
});
const ADD = { before: [], after: [SERVER], others: [FALLBACK] };

it('names the pods to list, and the sidecar that loses its fallback', () => {
  expect(podsAtRisk(ADD, controller)).toEqual([{ namespace: 'llm', labelSelector: 'app in (vllm),!skip' }]);
  expect(lostIdentities(ADD, [stored(pod('llm', 'p'))], { controller })).toMatchObject([
    { pod: 'p', container: 'istio-proxy', isSuppressed: true, cause: 'fallback "default" no longer applies' },
  ]);
});

it.each([
  ['there is no fallback', { ...ADD, others: [] }],
  ['every container gets the new ID', { ...ADD, after: [declared('all')] }],
  [
    'only a TTL changes',
    { ...ADD, before: [SERVER], after: [declared('server', { ...SERVER.spec, ttl: '1h' })] },
  ],
  ['a fallback is added', { before: [], after: [FALLBACK], others: [SERVER] }],
  [
    "another controller's object goes",
    { before: [declared('x', { className: 'b' })], after: [], others: [] },
  ],
])('lists nothing when %s', (_, write) => {
  expect(podsAtRisk(write, controller)).toEqual([]);
});

it('counts only containers that run', () => {
  const initContainers = [{ name: 'done' }, { name: 'sidecar', restartPolicy: 'Always' }];
  const pods = [
    pod('llm', 'running', { containers: ['server'], initContainers }),
    pod('llm', 'unscheduled', { nodeName: undefined }),
    { ...pod('llm', 'finished'), status: { phase: 'Succeeded' } },
  ];
  expect(
    lostIdentities(
      ADD,
      pods.map((each) => stored(each)),
      { controller },
    ),
  ).toMatchObject([{ pod: 'running', container: 'sidecar' }]);
});

it('goes pod by pod, so that its caller can pause or stop', () => {
  const pods = ['a', 'b'].map((name) => stored(pod('llm', name)));
  Object.defineProperty(pods[1], 'spec', { get: () => expect.unreachable() });
  const [first] = model.lostIdentities(ADD, pods, { controller });
  expect(first).toMatchObject([{ pod: 'a' }]);
});

it('reports no loss that depends on unknown labels or nodes', () => {
  const pods = [stored(pod('llm', 'p'))];
  const byTeam = declared('team', { namespaceSelector: { matchLabels: { team: 'ml' } } });
  const byZone = declared('zone', {
    spiffeIDTemplate: 'spiffe://example.org/{{ index .NodeMeta.Labels "z" }}',
  });
  const nodes = new Map([['n1', { metadata: {} }]]);
  for (const other of [byTeam, byZone]) {
    const write = { before: [FALLBACK], after: [], others: [other] };
    expect(lostIdentities(write, pods, { controller })).toEqual([]);
    expect(
      lostIdentities(write, pods, { controller, namespaces: new Map([['llm', {}]]), nodes }),
    ).toHaveLength(2);
  }
});

it('lists every pod that a write leaves with no identity, and guesses no loss', () => {
  const { items } = JSON.parse(doc('test/fixtures/recording/world.json'));
  const cases = doc('test/fixtures/recording/cases.jsonl')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const specs = cases.flatMap(({ objects }) => objects.map(({ spec }) => spec));
  const ofKind = (kind) => items.filter((each) => each.kind === kind);
  const known = {
    controller: parseController(cases[0].controller, 'case'),
    namespaces: new Map<string, any>(
      ofKind('Namespace').map(({ metadata }) => [metadata.name, metadata.labels]),
    ),
    nodes: new Map<string, any>(ofKind('Node').map((node) => [node.metadata.name, node])),
    bundles: new Set<string>(),
  };
  const isListed = ({ namespace, labelSelector }, { metadata: { labels, ...own } }) =>
    (namespace ?? own.namespace) === own.namespace &&
    (labelSelector.match(/(?:\([^)]*\)|[^,])+/g) ?? []).every((term) => {
      const [, not, key, operator, values] = /^(!?)(\S+)(?: (\w+) \((.*)\))?$/.exec(term)!;
      return operator
        ? values.split(',').includes(labels[key]) === (operator === 'in')
        : key in labels === !not;
    });

  const random = new Random(1);
  const some = (name, count) =>
    Array.from({ length: count }, (_, n) => ({ ...declared(name + n, random.pick(specs)), age: name + n }));
  let losses = 0;
  for (let round = 0; round < 3000; round++) {
    const before = some(random.pick(['a', 'z']), random.below(2));
    const after = some('new', random.below(2)).map((each) => ({
      ...each,
      age: undefined,
      ...before[0],
      spec: each.spec,
    }));
    const write = { before, after, others: some('other', random.below(4)) };
    const queries = podsAtRisk(write, known.controller);
    const all = lostIdentities(write, ofKind('Pod'), known);
    expect(
      lostIdentities(
        write,
        ofKind('Pod').filter((each) => queries.some((query) => isListed(query, each))),
        known,
      ),
    ).toEqual(all);
    const names = (found) => found.map((loss) => `${loss.namespace}/${loss.pod}/${loss.container}`);
    expect(names(all)).toEqual(
      expect.arrayContaining(names(lostIdentities(write, ofKind('Pod'), { controller: known.controller }))),
    );
    losses += all.length;
  }
  expect(losses).toBeGreaterThan(500);
});

import { describe, expect, it, vi } from 'vitest';
import { ProgressLine } from '../../../src/cli/plan/progress.js';
import { doc } from '../../support/docs.js';
import { bound, clusterSpiffeId, federation, pool } from '../../support/objects.js';
import { ROOT, succeed, svidgate } from '../../support/process.js';
import { folderOf, yaml } from '../../support/repository.js';
import { deployment, podTemplate } from '../../support/workloads.js';

const run = (line: string, input?: string) =>
  svidgate([...line.split(' '), '--trust-domain=example.org'], { cwd: ROOT, input });
const CHANGE = 'plan examples docs/workload --from docs/workload';

it('prints the plan that the manual shows', async () => {
  expect(doc('docs/plan.md')).toContain(`\`\`\`text\n${await succeed(run(CHANGE))}\`\`\``);
});

it.each([
  [`${CHANGE} --fail-on loss -o markdown`, 1, '- istio-proxy'],
  ['plan docs/workload --fail-on loss -o json', 0, '"gained": 2'],
  ['plan docs/workload --fail-on change', 1, '2 gained'],
  ['plan docs/workload --from docs/workload --fail-on change', 0, '0 gained, 0 lost'],
  ['plan docs/workload --from nowhere', 2, 'nowhere: does not exist'],
  [`${CHANGE} -n llm --cluster`, 2, 'not with both'],
  [`${CHANGE} --controller-config nowhere`, 2, '"nowhere" cannot be read'],
  ['explain pod/vllm-0 -n llm docs/workload', 2, 'there is no pod "vllm-0"'],
  [
    'explain pod/vllm -n llm examples docs/workload',
    0,
    'not binding llm/chat, at step selectors: its name is "istio-proxy"',
  ],
  ['explain chat -n llm examples', 0, 'llm/chat (PerObjective)'],
])('%s exits with %i', async (line, code, text) => {
  const result = await run(line);
  expect([result.code, result.stdout + result.stderr]).toEqual([code, expect.stringContaining(text)]);
});

describe('a repository', () => {
  const WEB = deployment('shop', 'web', podTemplate({ containers: ['main'] }));
  const all = (spec = {}) =>
    clusterSpiffeId('all', { spiffeIDTemplate: 'spiffe://example.org/web', ...spec });
  async function planned(files, line = 'new --from old') {
    const cwd = folderOf({ 'old/all.yaml': yaml(WEB, all()), ...files });
    const args = ['plan', ...line.split(' '), '-o', 'json', '--trust-domain=example.org'];
    const { changes, notes } = JSON.parse(await succeed(svidgate(args, { cwd })));
    return { differences: changes.flatMap((each) => each.differences), notes };
  }

  it.each([
    ['labels', { labels: [{ pairs: { a: 'b' } }] }],
    ['a patch of a workload', { patches: [{ patch: yaml(WEB) }] }],
    ['a patch of a ClusterSPIFFEID', { patches: [{ patch: yaml(all()) }] }],
  ])('gets a note on %s that the plan leaves out', async (_what, fields) => {
    const files = {
      'new/all.yaml': yaml(WEB, all()),
      'new/kustomization.yaml': { resources: ['all.yaml'], ...fields },
    };
    expect((await planned(files)).notes).toEqual([
      expect.stringContaining('"new/kustomization.yaml" were not applied'),
    ]);
  });

  it.each([
    ['a Helm template', yaml(all()).replace('name: all', 'name: {{ .Values.name }}'), 'Helm template'],
    ['a misspelled field', yaml(all({ podSelectr: {} })), 'Did you mean "podSelector"?'],
  ])('gets a note on %s', async (_what, text, note) => {
    expect((await planned({ 'new/web.yaml': WEB, 'new/all.yaml': text })).notes).toEqual([
      expect.stringContaining(note),
    ]);
  });

  it.each([
    ['a broken ConfigMap', { 'new/other.yaml': 'kind: ConfigMap\ndata: [' }],
    [
      'a variable in the trust domain',
      { 'new/z.yaml': { kind: 'ControllerManagerConfig', trustDomain: '${TD}' } },
    ],
    [
      'what its configuration excludes',
      { '.svidgate.yaml': { exclude: ['/new/test/'] }, 'old/test/a.yaml': deployment('a', 'b') },
    ],
  ])('shows no change for %s', async (_what, files) => {
    expect(await planned({ 'new/all.yaml': yaml(WEB, all()), ...files })).toEqual({
      differences: [],
      notes: [],
    });
  });

  it.each(['', ' --exclude /base/'])(
    'shows a removal although the old files are checked out among the new%s',
    async (flag) => {
      const files = { 'old/all.yaml': WEB, 'base/.git': '', 'base/old/all.yaml': yaml(WEB, all()) };
      expect((await planned(files, `. --from base${flag}`)).differences).toMatchObject([{ type: 'lost' }]);
    },
  );

  it('reads a base from the checkout that --from names, when that is not among the new files', async () => {
    const files = {
      'old/.git': '',
      'old/kustomization.yaml': { resources: ['all.yaml'] },
      'new/kustomization.yaml': { resources: ['../old'] },
    };
    expect((await planned(files)).differences).toEqual([]);
  });

  it('loses nothing to a variable in a switch, or in the type of a federation', async () => {
    const sound = federation('b');
    const spec = { federatesWith: [sound.spec.trustDomain] };
    const open = { ...sound, spec: { ...sound.spec, bundleEndpointProfile: { type: '${PROFILE}' } } };
    const files = {
      'old/all.yaml': yaml(WEB, all(spec), sound),
      'new/all.yaml': yaml(WEB, all({ ...spec, fallback: '${FALLBACK}' }), open),
    };
    expect((await planned(files)).differences).toEqual([]);
  });

  it('takes variables for text, and shows them as they were written', async () => {
    const spec = { spiffeIDTemplate: 'spiffe://${DOMAIN}/${APP}', ttl: '${TTL}', admin: '${ADMIN}' };
    expect(await planned({ 'new/all.yaml': yaml(WEB, all(spec)) }, 'new')).toMatchObject({
      differences: [{ type: 'gained', spiffeID: 'spiffe://example.org/${APP}' }],
      notes: [expect.stringContaining('fill in those of ClusterSPIFFEID "all"')],
    });
  });

  it("names what takes a fallback's place when that matches no container", async () => {
    const fallback = yaml(WEB, all({ fallback: true }));
    const typo = clusterSpiffeId('typo', { workloadSelectorTemplates: ['k8s:container-name:mian'] });
    const { differences } = await planned({
      'old/all.yaml': fallback,
      'new/all.yaml': fallback,
      'new/typo.yaml': typo,
    });
    expect(differences).toMatchObject([
      { reason: 'fallback "all" no longer applies, since ClusterSPIFFEID "typo" has an entry for the pod' },
    ]);
  });
});

it('still explains a binding in a namespace called "pod"', async () => {
  const input = JSON.stringify({
    apiVersion: 'v1',
    kind: 'List',
    items: [pool('pod', 'vllm'), ...bound('pod', 'chat')],
  });
  expect(await succeed(run('explain pod/chat -', input))).toContain('pod/chat (PerObjective)');
});

it.each([
  [true, ['\rpods: 2 of 3\x1b[K', '\r\x1b[K']],
  [false, []],
])('shows progress only on a terminal, and once a run is long', (isTTY, expected) => {
  const written: string[] = [];
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const line = new ProgressLine({ isTTY, write: (text) => written.push(String(text)) > 0 });
  line.show('pods', 1, 3);
  clock.mockReturnValue(5000);
  line.show('pods', 2, 3);
  line.show('pods', 3, 3);
  line.clear();
  clock.mockRestore();
  expect(written).toEqual(expected);
});

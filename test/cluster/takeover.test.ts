import { hash } from 'node:crypto';
import { beforeAll, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { crd } from '../support/crds.js';
import { condition, outputs, settled } from '../support/inspect.js';
import {
  binding,
  clusterSpiffeId,
  namespace,
  objective,
  OLD_GROUP,
  pool,
  replacing,
} from '../support/objects.js';
import { eventually, succeed, svidgate } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const text = { type: 'string' };
const object = (properties) => ({ type: 'object', properties });
const reference = object({ name: text, group: text });
const templates = { type: 'array', items: text, 'x-kubernetes-list-type': 'set' };
const mode = { ...text, default: 'PerObjective' };
const templated = {
  mode,
  selectorSource: text,
  spiffeIDTemplate: text,
  workloadSelectorTemplates: templates,
  containerDiscriminator: object({ type: text, value: text }),
};
const safety = (value) => ({
  selectorSource: 'DerivedFromPool',
  workloadSelectorTemplates: ['k8s:ns:{{ .Namespace }}', 'k8s:sa:vllm'],
  ...(value && { containerDiscriminator: { type: 'ContainerName', value } }),
});

// Each release: the shape of its CRD, the settings it ran with, and how it spelled a binding.
const RELEASES = [
  {
    release: 'v0.4',
    fields: { ...templated, targetRef: object({ name: text }) },
    domain: 'kleym.sonda.red',
    spell: (name, value) => ({ targetRef: { name }, ...safety(value) }),
  },
  {
    release: 'v0.6',
    fields: { ...templated, poolRef: reference, objectiveRef: reference },
    domain: 'kleym.sonda.red',
    spell: (name, value) => ({ poolRef: { name: 'vllm' }, objectiveRef: { name }, ...safety(value) }),
  },
  {
    release: 'v0.9',
    fields: {
      mode,
      poolRef: reference,
      objectiveRef: reference,
      serviceAccountName: text,
      containerName: text,
    },
    domain: 'prod.example',
    className: 'spire',
    spell: (name, containerName) => ({
      poolRef: { name: 'vllm' },
      objectiveRef: { name, group: OLD_GROUP },
      serviceAccountName: 'vllm',
      containerName,
    }),
  },
];

for (const { release, fields, domain, className, spell } of RELEASES) {
  describeCluster(`taking over from kleym ${release}`, {}, (cluster) => {
    const ns = 'llm';
    const rightFlags = [`--trust-domain=${domain}`, `--clusterspiffeid-class-name=${className ?? ''}`];
    const stored: any[] = [];
    let written: any[];

    async function storeAsKleym(name: string, path: string, containerName?: string, more = {}) {
      const id = `spiffe://${domain}${path}`;
      const spec = { ...spell(name, containerName), ...(!containerName && { mode: 'PoolOnly' }), ...more };
      const selectors = [
        ...(containerName ? [`k8s:container-name:${containerName}`] : []),
        'k8s:ns:llm',
        'k8s:pod-label:app:vllm',
        'k8s:sa:vllm',
      ];
      const metadata = {
        namespace: ns,
        name,
        finalizers: ['kleym.sonda.red/inferenceidentitybinding-finalizer'],
      };
      const ready = {
        type: 'Ready',
        status: 'True',
        reason: 'Reconciled',
        message: 'ok',
        observedGeneration: 1,
        lastTransitionTime: '2026-01-01T00:00:00Z',
      };
      const status = {
        conditions: [ready],
        computedSpiffeIDs: [{ mode: spec.mode ?? 'PerObjective', spiffeID: id }],
        renderedSelectors: [{ spiffeID: id, selectors }],
      };
      await cluster.api.store(
        objective(ns, name, 'vllm', OLD_GROUP),
        { ...binding(ns, name), metadata, spec },
        {
          ...clusterSpiffeId('', {
            spiffeIDTemplate: id,
            className,
            podSelector: { matchLabels: { app: 'vllm' } },
            workloadSelectorTemplates: selectors,
          }),
          metadata: {
            name: `kleym-llm-${name}-${containerName ? 'objective' : 'pool'}-${hash('sha1', id).slice(0, 8)}`,
            labels: {
              'kleym.sonda.red/managed-by': 'kleym',
              'kleym.sonda.red/binding-name': name,
              'kleym.sonda.red/binding-namespace': ns,
            },
          },
        },
      );
      stored.push(must(await cluster.api.patch(binding(ns, name), { status }, '/status')));
    }

    beforeAll(async () => {
      const kind = {
        group: 'kleym.sonda.red',
        version: 'v1alpha1',
        kind: 'InferenceIdentityBinding',
        scope: 'Namespaced',
      };
      await cluster.installCrds(crd(kind, object(fields)));
      await cluster.api.store(namespace(ns), pool(ns, 'vllm'));
      await storeAsKleym('chat', '/ns/llm/objective/chat', 'server');
      await storeAsKleym('all', '/ns/llm/pool/vllm');
      if ('spiffeIDTemplate' in fields) {
        await storeAsKleym('foreign', '/shared/foreign', 'one', {
          spiffeIDTemplate: `spiffe://${domain}/shared/{{ .BindingName }}`,
        });
        await storeAsKleym('clever', '/ns/llm/clever', 'two', {
          spiffeIDTemplate: `spiffe://${domain}/ns/llm/{{ .BindingName }}{{ slice (printf "%.0f" 1.0) 0 0 }}`,
        });
      }
      written = await outputs(cluster.api, ns);
      await cluster.install();
    });

    it.each([
      ['trust domain', '--trust-domain=wrong.example', `--trust-domain="${domain}"`],
      ['class', '--clusterspiffeid-class-name=wrong', `--clusterspiffeid-class-name="${className ?? ''}"`],
    ])(
      'changes no output when started with the wrong %s, and names the flag to set',
      async (_what, flag, advice) => {
        await cluster.addReplica([...rightFlags, flag]);
        for (const each of stored) {
          await eventually(async () =>
            expect(
              condition(await settled(cluster.api, each, 'TakeoverMismatch'), 'Ready').message,
            ).toContain(advice),
          );
        }
        expect(await outputs(cluster.api, ns)).toEqual(written);
        await cluster.removeReplicas();
      },
    );

    it('lets check --cluster pass a handover from a binding whose output is kept', async () => {
      const [{ apiVersion, kind, spec }] = stored;
      const named = (name) => ({ apiVersion, kind, metadata: { namespace: ns, name }, spec });
      const input = [named('chat'), replacing('chat', named('talk'))].map((each) => JSON.stringify(each));
      const checked = svidgate(['check', '--cluster', '-'], { input: input.join('\n'), env: cluster.env });
      expect(await succeed(checked)).toContain('warning WaitingForHandover');
    });

    it('adopts every output in place, and loses no field of a binding', async () => {
      await cluster.addReplica(rightFlags);
      for (const before of stored) {
        // A template that we cannot run keeps the output that kleym made of it.
        const isOpaque = before.metadata.name === 'clever';
        const after = await eventually(async () => {
          const current = await settled(cluster.api, before, isOpaque ? 'TakeoverMismatch' : 'Reconciled');
          const isOurs = isOpaque
            ? condition(current, 'Ready').message.includes('SPIFFEIDRenderFailed')
            : current.status.trustDomain === domain;
          return isOurs && current;
        });
        expect(after.spec).toEqual(before.spec);
        expect(after.status.computedSpiffeIDs).toEqual(before.status.computedSpiffeIDs);
      }
      const adopted = await outputs(cluster.api, ns);
      expect(adopted.map(({ metadata }) => metadata.uid)).toEqual(
        written.map(({ metadata }) => metadata.uid),
      );
      expect(adopted).toMatchObject(written.map(({ spec }) => ({ spec })));
      expect(adopted[0].spec.namespaceSelector).toEqual({
        matchLabels: { 'kubernetes.io/metadata.name': ns },
      });
    });
  });
}

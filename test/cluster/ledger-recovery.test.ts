import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { beforeAll, expect, it } from 'vitest';
import { must } from '../support/api.js';
import { lease, type Cluster } from '../support/cluster.js';
import { bindingNames, outcome } from '../support/inspect.js';
import { binding, container } from '../support/objects.js';
import { eventually, freePort, inParallel } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const LEDGER = lease('svidgate-ledger');

/** A second validating webhook, for bindings whose names start with "doomed" or "held". */
async function otherWebhook(cluster: Cluster) {
  const holds = new EventEmitter();
  const tls = { cert: cluster.ca, key: readFileSync(join(cluster.folder, 'apiserver.key')) };
  const server = createServer(tls, (incoming, outgoing) => {
    void json(incoming).then(async ({ apiVersion, kind, request }: any) => {
      if (request.name.startsWith('held')) await once(holds, 'release');
      const response = {
        uid: request.uid,
        allowed: !request.name.startsWith('doomed'),
        status: { message: 'OtherWebhook: no' },
      };
      outgoing
        .setHeader('content-type', 'application/json')
        .end(JSON.stringify({ apiVersion, kind, response }));
    });
  });
  const port = await freePort();
  server.listen(port, '127.0.0.1').unref();
  const hook = {
    name: 'other.example.org',
    admissionReviewVersions: ['v1'],
    sideEffects: 'None',
    timeoutSeconds: 30,
    clientConfig: { url: `https://127.0.0.1:${port}`, caBundle: btoa(cluster.ca) },
    rules: [{ apiGroups: ['kleym.sonda.red'], apiVersions: ['*'], resources: ['*'], operations: ['CREATE'] }],
  };
  await cluster.api.store({
    apiVersion: 'admissionregistration.k8s.io/v1',
    kind: 'ValidatingWebhookConfiguration',
    metadata: { name: 'other' },
    webhooks: [hook],
  } as any);
  await eventually(
    async () =>
      outcome(await cluster.api.create(binding('default', 'doomed'), '?dryRun=All')) === 'OtherWebhook',
  );
  return () => void holds.emit('release');
}

describeCluster('a ledger in trouble', {}, (cluster) => {
  const entries = async () => JSON.stringify((await cluster.api.get(LEDGER)).metadata.annotations ?? {});
  let release: () => void;

  async function start(replicas: number) {
    await cluster.removeReplicas();
    await cluster.api.delete(LEDGER);
    await cluster.serve(replicas);
    return { api: cluster.api, ns: await cluster.namespace() };
  }

  beforeAll(async () => {
    await (await cluster.install()).serve();
    release = await otherWebhook(cluster);
  });

  it.each([
    ['is deleted', (api) => api.delete(LEDGER)],
    [
      'holds garbage',
      async (api) => {
        const keys = [...Object.keys((await api.get(LEDGER)).metadata.annotations), 'svidgate/ledger.stray'];
        return api.patch(LEDGER, {
          metadata: { annotations: Object.fromEntries(keys.map((key) => [key, '{"intents":'])) },
        });
      },
    ],
  ] as const)(
    'stores no collision when it %s under a write in flight, and recovers',
    async (_how, damage) => {
      const { api, ns } = await start(2);
      const held = api.create(binding(ns, 'held'));
      const admitter = await eventually(
        () => cluster.replicas.find((each) => each.stdout.includes('"name":"held"')) ?? false,
      );
      // The audit line comes before the answer, and a probe's reply comes after both.
      await admitter.isReady();
      // With its admitter gone, the ledger is all that knows of this write.
      await cluster.removeReplica(admitter, 'SIGKILL');
      await cluster.admitting();
      must(await damage(api));

      expect((await api.create(binding(ns, 'copy'))).message).toMatch(/Unavailable: .*ledger.*Please retry/);
      release();
      must(await held);
      await cluster.afterExpiry(() => api.store(binding(ns, 'later', container('sidecar'))));
      expect(await bindingNames(api, ns)).toEqual(['held', 'later']);
      await eventually(async () => !/lost|stray/.test(await entries()));
    },
  );

  it('sheds the entries that a restore brings from another cluster, and then lists nothing again', async () => {
    const { api, ns } = await start(1);
    const restored = (version) =>
      JSON.stringify({
        format: 1,
        floors: { 'inferenceidentitybindings.kleym.sonda.red': version },
        intents: [],
      });
    const annotations = {
      'svidgate/ledger.far.0': restored('90000000'),
      'svidgate/ledger.far.1': restored('90000001'),
    };
    await cluster.removeReplicas();
    must(await api.patch(LEDGER, { metadata: { annotations } }));
    const proxy = await cluster.proxy();
    await cluster.serve(1, [], proxy);
    await eventually(async () => !(await entries()).includes('ledger.far'));
    proxy.calls.length = 0;
    for (const name of 'abc') await api.store(binding(ns, name, container(name)));
    expect(proxy.calls.filter(({ url }) => url.includes('inferenceidentitybindings?limit'))).toEqual([]);
  });

  it('outlasts a killed replica, a denial by another webhook, and a flood', async () => {
    const { api, ns } = await start(1);
    const [survivor] = cluster.replicas;
    const proxy = await cluster.proxy();
    const victim = await cluster.addReplica([], proxy);
    const only = async (replica) => {
      cluster.service.backends = [replica.port];
      await cluster.service.disconnect();
      await cluster.admitting();
    };

    await only(victim);
    proxy.fault = ({ method, url }) =>
      method === 'PATCH' && url.includes('svidgate-ledger') ? 'silence' : undefined;
    const unanswered = api.create(binding(ns, 'unanswered', container('one')));
    await eventually(async () => (await entries()).includes('unanswered'));
    await cluster.removeReplica(victim, 'SIGKILL');
    expect((await unanswered).ok).toBe(false);
    await only(survivor);
    expect(outcome(await api.create(binding(ns, 'doomed', container('two'))))).toBe('OtherWebhook');

    const conflicting = ['one', 'two'].map((name) => binding(ns, name, container(name)));
    for (const peer of conflicting) {
      expect((await api.create(peer)).message).toMatch(/WriteInFlight: .*Please retry/);
    }
    await api.store(binding(ns, 'unrelated'));

    const noisy = await cluster.namespace();
    await inParallel(600, 16, (n) => api.create(binding(noisy, `doomed-${n}`, container(`c${n}`))));
    expect(await survivor.metric('svidgate_ledger_pending_intents')).toBeLessThan(40);
    expect((await entries()).length).toBeLessThan(16 * 1024);
    expect((await api.create(binding(noisy, 'real'))).message).toMatch(
      /Unavailable: .*too many.*Please retry/,
    );
    await api.store(binding(await cluster.namespace(), 'neighbour'));

    for (const late of [...conflicting, binding(noisy, 'real')]) {
      await cluster.afterExpiry(() => api.store(late));
    }
    await eventually(async () => !/unanswered|doomed/.test(await entries()), 60);
    expect(await bindingNames(api, ns)).toEqual(['one', 'two', 'unrelated']);
  });
});

import { cpSync, rmSync } from 'node:fs';
import { afterEach, beforeAll, expect, it } from 'vitest';
import { must } from '../support/api.js';
import type { FaultProxy } from '../support/fault-proxy.js';
import { bindingNames, outcome } from '../support/inspect.js';
import { binding, container, labelled, onPool, pool } from '../support/objects.js';
import { expectOneStored } from '../support/one-stored.js';
import { eventually, svidgate, tempFolder } from '../support/process.js';
import type { Replica } from '../support/replica.js';
import { describeCluster } from '../support/suite.js';

describeCluster('faults between a replica and the API server', {}, (cluster) => {
  let proxy: FaultProxy;
  let [healthy, afflicted]: Replica[] = [];

  /** Sends the next writes to one replica. */
  async function route(replica: Replica) {
    cluster.service.backends = [replica.port];
    await cluster.service.disconnect();
    await eventually(
      async () =>
        !(await cluster.api.create(binding('default', 'probe'), '?dryRun=All')).message.includes(
          'failed calling',
        ),
    );
  }

  /** Service has returned when a new binding is stored and its copy is not. */
  async function expectRecovery() {
    proxy.heal();
    const ns = await cluster.namespace();
    // A list that was sent into the silence has to time out first.
    await eventually(() => cluster.api.store(binding(ns, 'first')), 60);
    await eventually(async () =>
      expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision'),
    );
  }

  beforeAll(async () => {
    await cluster.install();
    proxy = await cluster.proxy();
    [healthy] = await cluster.serve();
    [afflicted] = await cluster.serve(1, [], proxy);
  });
  afterEach(() => proxy.heal());

  it('lets no collision past a silent watch, and ends that watch', async () => {
    const ns = await cluster.namespace();
    proxy.muted = () => true;
    await route(healthy);
    await cluster.api.store(binding(ns, 'first'));
    await eventually(async () => (await healthy.metric('svidgate_ledger_pending_intents')) === 0);
    await route(afflicted);
    expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision');

    await eventually(
      () => afflicted.logs('list or watch failed').some(({ error }) => error.includes('no answer within')),
      60,
    );
    await expectRecovery();
  });

  it('relists after a 410', async () => {
    const ns = await cluster.namespace();
    proxy.fault = ({ isWatch }) => (isWatch ? 410 : undefined);
    proxy.endWatches();
    await route(healthy);
    await cluster.api.store(binding(ns, 'first'));
    await route(afflicted);
    expect(outcome(await cluster.api.create(binding(ns, 'copy')))).toBe('IdentityCollision');
    await expectRecovery();
  });

  // A refusal with our own words in it has arrived inside the API server's timeout.
  it.each([429, 500, 'reset', 'silence'] as const)(
    'refuses with advice to retry while every call meets %s',
    async (fault) => {
      const ns = await cluster.namespace();
      await route(afflicted);
      proxy.fault = () => fault;
      proxy.endWatches();
      await route(healthy);
      await cluster.api.store(binding(ns, 'first'));
      await route(afflicted);

      const [copy, other] = await Promise.all([
        cluster.api.create(binding(ns, 'copy')),
        cluster.api.create(pool(ns, 'other')),
      ]);
      expect(copy).toMatchObject({
        status: 403,
        message: expect.stringMatching(/Unavailable: .*Please retry/),
      });
      expect(other).toMatchObject({ ok: true, warnings: expect.stringContaining('Unavailable') });
      await expectRecovery();
      expect(await bindingNames(cluster.api, ns)).toEqual(['first']);
    },
  );

  it('lets its connections go once it has lost the API server, so that a healthy replica answers', async () => {
    const ns = await cluster.namespace();
    await cluster.api.store(pool(ns, 'other'), binding(ns, 'first'), binding(ns, 'second', onPool('other')));
    await route(afflicted);
    const collide = async (query = '') =>
      outcome(await cluster.api.patch(pool(ns, 'other'), labelled({ app: 'vllm' }), query));
    await eventually(async () => expect(await collide('?dryRun=All')).toBe('IdentityCollision'));
    proxy.fault = () => 'reset';
    proxy.endWatches();
    await eventually(async () => !(await afflicted.isReady()));
    cluster.service.backends = [healthy.port];
    await eventually(() => cluster.service.connections === 0);
    for (let n = 0; n < 10; n++) await cluster.api.store(binding(ns, `b${n}`, container(`c${n}`)));

    // Should it be asked all the same, it still admits no collision that it knows of.
    await route(afflicted);
    expect(await collide()).toBe('Unavailable');
    await expectRecovery();
  });

  it('retries the read that confirms a denial, and admits nothing that it cannot confirm', async () => {
    const ns = await cluster.namespace();
    await route(afflicted);
    await cluster.api.store(pool(ns, 'other'), binding(ns, 'first'), binding(ns, 'second', onPool('other')));
    const collide = async () =>
      outcome(await cluster.api.patch(pool(ns, 'other'), labelled({ app: 'vllm' })));
    const isConfirmation = ({ method, url }) => method === 'GET' && url.endsWith('bindings/first');
    for (const [fault, headers] of [
      [429, {}],
      [429, { 'retry-after': '1' }],
      [503, { 'retry-after': '0' }],
      ['reset', {}],
    ] as const) {
      let failed = 0;
      proxy.headers = headers;
      proxy.fault = (call) => (isConfirmation(call) && failed++ === 0 ? fault : undefined);
      expect(await collide()).toBe('IdentityCollision');
      expect(failed).toBe(2);
    }
    for (const fault of [500, 'silence'] as const) {
      proxy.fault = (call) => (isConfirmation(call) ? fault : undefined);
      expect(await collide()).toBe('Unavailable');
    }
  });

  it('retries on the command line too', async () => {
    const seen = new Set();
    proxy.fault = ({ url }) => (url.includes('limit=') && !seen.has(url) && seen.add(url) ? 429 : undefined);
    const kubeconfig = cluster.kubeconfigFor(cluster.accountToken, proxy.url);
    expect((await svidgate(['check', '--cluster', `--kubeconfig=${kubeconfig}`])).stdout).toContain(
      'objects',
    );
    expect(seen.size).toBeGreaterThan(5);
  });

  it('carries on when the answer to a ledger patch is lost', async () => {
    const ns = await cluster.namespace();
    await route(afflicted);
    let lost = 0;
    proxy.fault = ({ method, url }) =>
      method === 'PATCH' && url.includes('svidgate-ledger') && lost++ === 0 ? 'reset-after' : undefined;
    const answers = await Promise.all(['a', 'b', 'c'].map((name) => cluster.api.create(binding(ns, name))));
    expectOneStored(answers, 'IdentityCollision');
    expect(lost).toBeGreaterThan(1);
  });

  it('heals by itself after etcd is restored from a backup', async () => {
    const [ns, backup] = [await cluster.namespace(), tempFolder()];
    await cluster.api.store(binding(ns, 'restored'));
    await cluster.withEtcdData((data) => cpSync(data, backup, { recursive: true }));
    must(await cluster.api.delete(binding(ns, 'restored')));
    for (let n = 0; n < 20; n++) {
      await eventually(() => cluster.api.store(binding(ns, `b${n}`, container(`c${n}`))));
    }
    await cluster.withEtcdData((data) => {
      rmSync(data, { recursive: true });
      cpSync(backup, data, { recursive: true });
    });
    for (const [n, replica] of [healthy, afflicted].entries()) {
      await route(replica);
      await eventually(async () =>
        expect(outcome(await cluster.api.create(binding(ns, 'copy'), '?dryRun=All'))).toBe(
          'IdentityCollision',
        ),
      );
      // The intent of a write that the restore erased stands until it expires.
      await eventually(() => cluster.api.store(binding(ns, `again${n}`, container(`c${n}`))), 90);
    }
    await expectRecovery();
  });

  it('comes back by itself after the API server restarts', async () => {
    const ns = await cluster.namespace();
    must(await cluster.api.create(binding(ns, 'first', container('kept'))));
    await cluster.stopApiServer();
    await cluster.startApiServer();
    await eventually(async () => {
      const result = outcome(await cluster.api.create(binding(ns, 'copy', container('kept'))));
      return result === 'IdentityCollision';
    });
    await expectRecovery();
    expect(await bindingNames(cluster.api, ns)).toEqual(['first']);
  });
});

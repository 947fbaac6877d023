import { X509Certificate } from 'node:crypto';
import { beforeAll, expect, it } from 'vitest';
import { toFiles } from '../../src/certs/credentials.js';
import { issueCa, issueLeaf } from '../../src/certs/issue.js';
import { must } from '../support/api.js';
import { SYSTEM, WEBHOOKS } from '../support/cluster.js';
import { servedBy } from '../support/openssl.js';
import { eventually } from '../support/process.js';
import { describeCluster } from '../support/suite.js';
import { underWrites } from '../support/traffic.js';

const SECRET = { apiVersion: 'v1', kind: 'Secret', metadata: { namespace: SYSTEM, name: 'svidgate-tls' } };
const HOUR = 3_600_000;

describeCluster("svidgate's own certificates", {}, (cluster) => {
  const stored = async (name) => atob((await cluster.api.get(SECRET)).data[name]);
  const bundles = async () => {
    const configurations = await Promise.all(WEBHOOKS.map((each) => cluster.api.get(each)));
    return [
      ...new Set(
        configurations.flatMap(({ webhooks }) =>
          webhooks.map((hook) => atob(hook.clientConfig.caBundle ?? '')),
        ),
      ),
    ];
  };
  const allServeTheSecret = () =>
    eventually(async () => {
      for (const { port } of cluster.replicas) expect(await servedBy(port)).toBe(await stored('tls.crt'));
    }, 60);

  /** Restarts two replicas on a Secret whose certificates have these periods. */
  async function restartWith(caPeriod, leafPeriod) {
    await cluster.removeReplicas();
    const ca = await issueCa(caPeriod());
    const files = toFiles({ ca, leaf: await issueLeaf(ca, ['svidgate.svidgate-system.svc'], leafPeriod()) });
    must(
      await cluster.api.patch(SECRET, {
        data: Object.fromEntries(Object.entries(files).map(([name, pem]) => [name, btoa(pem)])),
      }),
    );
    await cluster.serve(2);
    return files;
  }

  /** A period whose last third begins in a minute. */
  const dueSoon = () => ({ from: Date.now() + 60_000 - 2 * HOUR, to: Date.now() + 60_000 + HOUR });
  const sound = () => ({ from: Date.now() - 2 * HOUR, to: Date.now() + 1000 * HOUR });

  /** Writes that keep the API server shaking hands, since a connection that is open verifies nothing. */
  async function underHandshakes(during) {
    const ns = await cluster.namespace();
    let running = true;
    const failures: string[] = [];
    const outcome = during().finally(() => (running = false));
    for (let round = 0; running; round++) {
      await cluster.service.disconnect();
      failures.push(...(await underWrites(cluster.api, ns, async () => {}, `round${round}`)).failures);
    }
    await outcome;
    return failures;
  }

  beforeAll(() => cluster.install());

  it('agree on one CA when three replicas race a first start', async () => {
    await cluster.serve(3);
    await allServeTheSecret();
    expect(await bundles()).toEqual([await stored('ca.crt')]);
    expect(cluster.replicas.flatMap((replica) => replica.logs('certificates stored'))).toHaveLength(1);
  });

  it.each([
    ['deleted', () => cluster.api.delete(SECRET)],
    ['corrupt', () => cluster.api.patch(SECRET, { data: { 'tls.key': btoa('junk'), 'ca.crt': '' } })],
  ])('are restored unchanged to a Secret that is %s', async (_state, damage) => {
    const { data } = await cluster.api.get(SECRET);
    must(await damage());
    await eventually(async () => expect((await cluster.api.get(SECRET))?.data).toEqual(data));
  });

  it('go back into a caBundle that was stripped', async () => {
    for (const each of WEBHOOKS) {
      const { webhooks } = await cluster.api.get(each);
      must(
        await cluster.api.patch(each, {
          webhooks: webhooks.map((hook) => ({
            ...hook,
            clientConfig: { service: hook.clientConfig.service },
          })),
        }),
      );
    }
    await eventually(async () => expect(await bundles()).toEqual([await stored('ca.crt')]));
    await cluster.admitting();
  });

  it.each([
    ['leaf', sound, 1],
    ['CA', dueSoon, 2],
  ])('renew the %s under steady writes, and fail none', async (_which, caPeriod, trusted) => {
    const before = await restartWith(caPeriod, dueSoon);
    expect(await stored('tls.crt')).toBe(before['tls.crt']);
    const failures = await underHandshakes(async () => {
      cluster.skipAMinute();
      await eventually(async () => (await stored('tls.crt')) !== before['tls.crt'], 60);
      await allServeTheSecret();
    });
    expect(failures).toEqual([]);
    const [bundle] = await bundles();
    expect(bundle).toContain(before['ca.crt']);
    expect(bundle).toContain(await stored('ca.crt'));
    expect(bundle.match(/BEGIN/g)).toHaveLength(trusted);
  });

  it('are replaced at a start after they have expired', async () => {
    const expired = () => ({ from: Date.now() - 3 * HOUR, to: Date.now() - HOUR });
    await restartWith(expired, expired);
    await allServeTheSecret();
    const expires = Date.parse(new X509Certificate(await stored('tls.crt')).validTo);
    expect(expires).toBeGreaterThan(Date.now());
    expect(await cluster.replicas[0].metric('svidgate_certificate_expiry_timestamp_seconds')).toBe(
      expires / 1000,
    );
  });

  it('are made anew at a start on a corrupt Secret', async () => {
    await cluster.removeReplicas();
    must(await cluster.api.patch(SECRET, { data: { 'ca.key': btoa('junk'), 'tls.crt': btoa('junk') } }));
    await cluster.serve(2);
    await allServeTheSecret();
    expect((await bundles())[0]).toContain(await stored('ca.crt'));
  });
});

import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { check } from '../../src/index.js';
import { ttlSeconds } from '../../src/syntax/entry.js';
import { idDefect } from '../../src/syntax/spiffe-id.js';
import { presenting } from '../support/client-auth.js';
import { WEBHOOKS } from '../support/cluster.js';
import { call } from '../support/http.js';
import { outcome } from '../support/inspect.js';
import { binding, bound, container, pool, POOL_ONLY, review, staticEntry } from '../support/objects.js';
import { servedBy } from '../support/openssl.js';
import { eventually, inParallel, succeed, svidgate, tempFolder } from '../support/process.js';
import { Random } from '../support/random.js';
import { Spire } from '../support/spire.js';
import { describeCluster } from '../support/suite.js';
import { underWrites } from '../support/traffic.js';

const NAME = 'svidgate.svidgate-system.svc';
const PARENT = 'spiffe://example.org/spire/agent/k8s_psat/test/node';
const API_SERVER = 'spiffe://example.org/kube-apiserver';
const folder = tempFolder();
const file = (name) => join(folder, name);

const OBJECTS = [
  pool('llm', 'vllm', { 'app.kubernetes.io/name': 'vllm' }),
  ...bound('llm', 'chat'),
  ...bound('llm', 'code', container('registry.example.com/vllm:1', 'ContainerImage')),
  binding('llm', 'all', POOL_ONLY),
];
async function render(...args) {
  const input = OBJECTS.map((each) => JSON.stringify(each)).join('\n');
  return JSON.parse(
    await succeed(svidgate(['render', '-', '--trust-domain=example.org', ...args], { input })),
  );
}

describeCluster(
  'with a real SPIRE server',
  { apiServerArgs: [presenting(file('client.crt'), file('client.key'))] },
  (cluster) => {
    const spire = new Spire();
    beforeAll(() => spire.start());
    afterAll(() => spire.stop());

    it('accepts the rendered entries, and lists them back unchanged', async () => {
      const rendered = await render('--format=spire-entries', `--parent-id=${PARENT}`);
      await succeed(spire.cli(['entry', 'create', '-data', '-'], JSON.stringify(rendered)));
      const id = ({ trust_domain, path }) => `spiffe://${trust_domain}${path}`;
      const listed = (await spire.json('entry', 'show')).entries.map(
        ({ spiffe_id, parent_id, selectors, hint }) => ({
          spiffe_id: id(spiffe_id),
          parent_id: id(parent_id),
          selectors,
          hint,
        }),
      );
      expect(listed).toHaveLength(3);
      expect(listed).toEqual(expect.arrayContaining(rendered.entries));
    });

    it('agrees with us on which of 400 seeded IDs are valid', async () => {
      const random = new Random(7);
      const mostly = (good, bad) =>
        random.chance(0.88) ? random.pick<string>(good) : random.pick<string>(bad);
      const segment = () =>
        `/${mostly(['a', 'Z9', 'a-b_c.d', '...', '.a', 'spire', 'spirex', 'x'.repeat(120)], ['', '.', '..', 'a b', 'é', '%41', 'a:b', 'a?b', 'a#b', '~', '*', 'a\n'])}`;
      const ids = Array.from({ length: 400 }, () => {
        const scheme = mostly(['spiffe://'], ['SPIFFE://', 'https://', 'spiffe:/', '']);
        const domain = mostly(
          ['example.org'],
          ['Example.org', 'other.org', 'example.org:443', 'me@example.org', ''],
        );
        return scheme + domain + Array.from({ length: random.below(4) }, segment).join('');
      });
      const accepted = await inParallel(ids.length, 2, async (n) => {
        const entry = {
          spiffe_id: ids[n],
          parent_id: PARENT,
          selectors: [{ type: 'k8s', value: `ns:n${n}` }],
        };
        return (
          (await spire.cli(['entry', 'create', '-data', '-'], JSON.stringify({ entries: [entry] }))).code ===
          0
        );
      });
      expect(ids.filter((id, n) => accepted[n] !== (idDefect(id, 'example.org') === undefined))).toEqual([]);
      expect(accepted.filter(Boolean).length).toBeGreaterThan(100);
      expect(accepted.filter(Boolean).length).toBeLessThan(300);
    });

    it('agrees with us on which DNS names, TTLs, hints and selectors a static entry may have', async () => {
      const label = (length) => 'a'.repeat(length);
      const names = [
        'a.example',
        'a.example.',
        '.a',
        'a..b',
        '*.a.example',
        'a.*.example',
        '*a.example',
        '*',
        '-a.b',
        'a-.b',
        'ab--c.d',
        'a--b.c',
        'xn--bcher-kva.example',
        'é.example',
        'A_b.example',
        'a b',
        '',
        ' ',
        '10.0.0.1',
        label(63),
        label(64),
        `${label(63)}.`.repeat(3) + label(61),
        `${label(63)}.`.repeat(3) + label(62),
      ];
      const specs: any[] = [
        ...names.map((name) => ({ dnsNames: [name] })),
        { dnsNames: ['*.example.org', 'a.example.org'] },
        { dnsNames: ['a.example.org', 'a.example.org'] },
        ...['0', '1s', '-1s', '-500ms', '596523h', '596524h'].flatMap((ttl) => [
          { x509SVIDTTL: ttl },
          { jwtSVIDTTL: ttl },
        ]),
        ...['h'.repeat(1024), 'h'.repeat(1025), 'é'.repeat(512), 'é'.repeat(513)].map((hint) => ({ hint })),
        ...[[], ['a:b', 'a:b'], ['a:b', 'a:c'], ['a:'], [':b']].map((selectors) => ({ selectors })),
        { selectors: ['a:b', 'c:d'], storeSVID: true },
        { selectors: ['a:b', 'a:d'], storeSVID: true },
        { parentID: 'spiffe://example.org' },
        { parentID: 'spiffe://other.example/a' },
        { parentID: 'spiffe://example.org/spire/server' },
      ];
      const verdicts = await inParallel(specs.length, 2, async (n) => {
        const object = staticEntry(`static-${n}`, specs[n]);
        const { spec } = object;
        const entry = {
          spiffe_id: spec.spiffeID,
          parent_id: spec.parentID,
          selectors: spec.selectors.map((each) => ({ type: each.split(':')[0], value: each.split(':')[1] })),
          dns_names: spec.dnsNames,
          hint: spec.hint,
          x509_svid_ttl: ttlSeconds(spec.x509SVIDTTL),
          jwt_svid_ttl: ttlSeconds(spec.jwtSVIDTTL),
          store_svid: spec.storeSVID,
        };
        const { code } = await spire.cli(
          ['entry', 'create', '-data', '-'],
          JSON.stringify({ entries: [entry] }),
        );
        const isDenied = check([object], { trustDomain: 'example.org' }).some(
          ({ severity }) => severity === 'error',
        );
        return { spec: specs[n], isRefused: code !== 0, isDenied };
      });
      expect(verdicts.filter(({ isRefused, isDenied }) => isRefused !== isDenied)).toEqual([]);
      expect(verdicts.filter(({ isRefused }) => isRefused).length).toBeGreaterThan(20);
    });

    it('mints SVIDs whose URI SAN and subject are what the AWS, Vault and Entra outputs pin', async () => {
      const only = '--binding=llm/chat';
      const [{ spiffe_id }] = (await render(only, '--format=spire-entries', `--parent-id=${PARENT}`)).entries;
      const uri = new X509Certificate((await spire.mint(spiffe_id)).cert).subjectAltName!.replace('URI:', '');
      const token = await succeed(spire.cli(['jwt', 'mint', '-spiffeID', spiffe_id, '-audience', 'vault']));
      const { sub, aud } = JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString());

      const arn =
        'arn:aws:rolesanywhere:eu-west-1:111122223333:trust-anchor/0a1b2c3d-1111-2222-3333-444455556666';
      const [{ Condition }] = (await render(only, '--format=aws-trust-policy', `--trust-anchor-arn=${arn}`))
        .Statement;
      expect(Condition.StringEquals['aws:PrincipalTag/x509SAN/URI']).toEqual([uri]);
      expect(await render(only, '--format=vault-role', '--audience=vault')).toMatchObject({
        bound_subject: sub,
        bound_audiences: [aud].flat(),
      });
      expect(
        await render(only, '--format=entra-credential', '--issuer=https://oidc.example.org'),
      ).toMatchObject({ subject: sub });
    });

    it('lets the API server call svidgate by SVID, through a rotation of the SVID and of its CA', async () => {
      // In place and in this order, as spiffe-helper writes them.
      async function deliver() {
        const svid = await spire.mint('spiffe://example.org/svidgate', '-dns', NAME);
        writeFileSync(file('tls.crt'), svid.cert);
        writeFileSync(file('tls.key'), svid.key);
        writeFileSync(file('bundle.crt'), svid.bundle);
        return svid;
      }
      const client = await spire.mint(API_SERVER);
      writeFileSync(file('client.crt'), client.cert);
      writeFileSync(file('client.key'), client.key);
      await deliver();
      await cluster.install();
      const [replica] = await cluster.serve(1, [
        `--tls-dir=${folder}`,
        `--inject-ca-file=${file('bundle.crt')}`,
        `--client-ca=${file('bundle.crt')}`,
        `--client-id=${API_SERVER}`,
      ]);

      const ns = await cluster.namespace();
      let bundle = '';
      async function renew() {
        const svid = await deliver();
        ({ bundle } = svid);
        await eventually(async () => {
          expect(await servedBy(replica.port, { cert: client.cert, key: client.key })).toBe(svid.cert);
          for (const each of WEBHOOKS) {
            expect(atob((await cluster.api.get(each)).webhooks[0].clientConfig.caBundle)).toBe(bundle);
          }
        });
      }
      const { failures } = await underWrites(cluster.api, ns, async () => {
        await renew();
        await spire.rotateCa(renew);
        await renew();
      });
      expect(failures).toEqual([]);
      expect(bundle.match(/BEGIN/g)).toHaveLength(2);
      await cluster.service.disconnect();
      await cluster.admitting();
      expect(outcome(await cluster.api.create(binding(ns, 'copy', container('steady-0'))))).toBe(
        'IdentityCollision',
      );

      const statusFor = async (id) => {
        const { cert, key } = await spire.mint(id);
        return (
          await call(
            `${replica.url}/validate`,
            { ca: bundle, servername: NAME, cert, key, agent: false },
            review(binding(ns, 'x'), { dryRun: true }),
          )
        ).status;
      };
      // These come from the new CA, and --client-ca is polled apart from the files that were awaited above.
      expect(await eventually(() => statusFor(API_SERVER))).toBe(200);
      expect(await statusFor('spiffe://example.org/someone-else')).toBe(403);
    });
  },
);

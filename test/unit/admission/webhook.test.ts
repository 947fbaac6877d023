import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { pino } from 'pino';
import { beforeAll, describe, expect, it } from 'vitest';
import { isCaller } from '../../../src/admission/client-certificate.js';
import { validate } from '../../../src/admission/validate.js';
import { parseCertificates } from '../../../src/certs/pem.js';
import { call } from '../../support/http.js';
import { binding, clusterSpiffeId, container, pool, review } from '../../support/objects.js';
import { certificate } from '../../support/openssl.js';
import { eventually, ROOT, run, succeed, tempFolder } from '../../support/process.js';
import { Replica } from '../../support/replica.js';

describe('serve --state', () => {
  const cwd = tempFolder();
  let replica: Replica;
  const post = (path, body, headers = {}) =>
    call(replica.url + path, { ca: readFileSync(join(cwd, 'certs/ca.crt')), headers }, body);
  const verdict = async (object, request?) =>
    (await post('/validate', review(object, request))).body.response;
  const patch = async (object, request?) =>
    JSON.parse(atob((await post('/mutate', review(object, request))).body.response.patch ?? btoa('[]')));

  beforeAll(async () => {
    replica = await new Replica([`--state=${join(ROOT, 'examples')}`, '--trust-domain=example.org'], {
      cwd,
    }).ready();
  });

  it('prints a curl line that gets a denial', async () => {
    const [line] = await eventually(() => /^curl .*$/m.exec(replica.stderr) ?? false);
    const { response } = JSON.parse(await succeed(run('sh', ['-c', line], { cwd })));
    expect(response).toMatchObject({
      allowed: false,
      status: { code: 403, reason: 'Forbidden', message: expect.stringMatching(/^IdentityCollision: /) },
    });
  });

  it('writes an audit line and audit annotations', async () => {
    const { uid, auditAnnotations } = await verdict(binding('llm', 'summarize'), {
      uid: 'audited',
      dryRun: true,
    });
    expect(uid).toBe('audited');
    expect(auditAnnotations).toEqual({
      decision: 'deny',
      codes: 'IdentityCollision',
      fingerprint: expect.stringMatching(/^[0-9a-f]{64}$/),
    });
    expect(
      await eventually(() => replica.logs('admission').find((line) => line.uid === uid) ?? false),
    ).toMatchObject({
      user: 'developer',
      operation: 'CREATE',
      object: { kind: 'InferenceIdentityBinding', namespace: 'llm', name: 'summarize' },
      dryRun: true,
      decision: 'deny',
      codes: ['IdentityCollision'],
      peers: ['llm/chat'],
      fingerprint: auditAnnotations.fingerprint,
      duration: expect.any(Number),
    });
  });

  it.each([
    ['{', 400, 'not valid JSON'],
    ['', 400, 'cannot be empty'],
    ['null', 400, 'the body must be a map'],
    [
      '{"apiVersion":"admission.k8s.io/v1beta1","kind":"AdmissionReview","request":{}}',
      400,
      'apiVersion must be admission.k8s.io/v1',
    ],
    [
      '{"apiVersion":"admission.k8s.io/v1","kind":"AdmissionReview","request":{}}',
      400,
      'request.uid is required',
    ],
  ])('answers the body %j with %i and the reason', async (body, status, reason) => {
    for (const path of ['/validate', '/mutate']) {
      expect(await post(path, body)).toMatchObject({
        status,
        body: { error: expect.stringContaining(reason) },
      });
    }
  });

  it('judges a body of 8 MiB and refuses a larger one', async () => {
    const body = JSON.stringify(review(binding('llm', 'summarize'))).padEnd(8 * 1024 * 1024);
    expect((await post('/validate', body)).body.response.allowed).toBe(false);
    expect((await post('/validate', '', { 'content-length': body.length + 1 })).status).toBe(413);
  });

  it.each([
    [{ ...binding('llm', 'x'), spec: { poolRef: 'vllm' } }, 'spec.poolRef must be a map'],
    [{ ...binding('llm', 'x'), spec: undefined }, 'spec is required'],
    [{ ...pool('llm', 'vllm'), spec: { selector: 5 } }, 'spec.selector must be a map'],
    [clusterSpiffeId('x', { admin: 'yes' }), 'spec.admin must be true or false'],
  ])('denies a malformed object, naming the field: %#', async (object, complaint) => {
    expect((await verdict(object)).status.message).toContain(complaint);
    expect(await patch(object)).toEqual([]);
  });

  it('denies a create without an object', async () => {
    expect((await verdict(binding('llm', 'x'), { object: null })).status.message).toContain(
      'the object must be a map',
    );
  });

  it('treats __proto__ and control characters as text', async () => {
    const body = JSON.stringify(
      review(binding('llm', 'a\n\x1b[2Jb', { objectiveRef: { name: 'later' } })),
    ).replace('"metadata":{', '"metadata":{"labels":{"__proto__":"x"},');
    const { status, warnings } = (await post('/validate', body)).body.response;
    expect(status.message).toContain('"llm/a\\n\\u001b[2Jb"');
    expect(warnings.join()).not.toMatch(/\p{Cc}/u);
    expect(replica.stdout).not.toContain('\x1b');
  });

  it('escapes what JSON leaves raw in the audit line', async () => {
    await verdict(binding('llm', 'a\u009bb\u202ec'), { uid: 'raw', userInfo: { username: '\u202e\u0085' } });
    const line = await eventually(() => replica.logs('admission').find(({ uid }) => uid === 'raw') ?? false);
    expect(line.object.name).toBe('a\u009bb\u202ec');
    expect(replica.stdout).not.toMatch(/[\u0080-\u009f\u202e]/);
  });

  it('gives a verdict on a review that is nested deeper than the stack', async () => {
    const deep = (leaf) => `${'{"a":'.repeat(100_000)}${leaf}${'}'.repeat(100_000)}`;
    const [object, oldObject] = ['NEW', 'OLD'].map((identityBoundary) =>
      binding('llm', 'x', { identityBoundary }),
    );
    const body = JSON.stringify(review(object, { operation: 'UPDATE', oldObject }))
      .replace('"NEW"', deep(1))
      .replace('"OLD"', deep(2));
    expect((await post('/validate', body)).body.response.status.message).toMatch(
      /^InvalidSpec: .* 32 levels/,
    );
    expect((await post('/mutate', body)).body.response.allowed).toBe(true);
  });

  it('allows deletes, other kinds, and updates that leave a broken spec alone', async () => {
    const broken = binding('llm', 'x', { mode: 'Nonsense' });
    expect((await verdict(broken, { operation: 'DELETE', object: null })).allowed).toBe(true);
    expect((await verdict(broken, { operation: 'UPDATE', oldObject: broken })).allowed).toBe(true);
    expect(await verdict({ apiVersion: 'apps/v1', kind: 'Deployment', metadata: {} })).toMatchObject({
      allowed: true,
      warnings: [expect.stringContaining('no rules')],
    });
  });

  it('mutates by adding only, once, and never a spec that an update leaves alone', async () => {
    const terse = binding('llm', 'x', { containerDiscriminator: { value: 'a' } });
    terse.metadata.finalizers = ['example.org/other'];
    const finalizer = 'kleym.sonda.red/inferenceidentitybinding-finalizer';
    expect(await patch(terse)).toEqual([
      { op: 'add', path: '/metadata/finalizers/-', value: finalizer },
      { op: 'add', path: '/spec/mode', value: 'PerObjective' },
      { op: 'add', path: '/spec/containerDiscriminator/type', value: 'ContainerName' },
    ]);
    expect(await patch(terse, { operation: 'UPDATE', oldObject: terse })).toEqual([]);
    const whole = binding('llm', 'x', { mode: 'PerObjective', ...container('a') });
    expect(await patch({ ...whole, metadata: { finalizers: [finalizer] } })).toEqual([]);
    expect(await patch({ ...whole, metadata: { deletionTimestamp: '2026-01-01T00:00:00Z' } })).toEqual([]);
  });

  it('counts verdicts under labels that no caller can choose', async () => {
    await verdict({ apiVersion: 'apps/v1', kind: 'Deployment', metadata: {} }, { operation: 'UPDATE' });
    const text = await (await replica.probe('/metrics')).text();
    expect(text).toContain(
      'svidgate_admission_verdicts_total{kind="other",operation="UPDATE",decision="allow",code="none"} 1',
    );
    expect(text).not.toContain('Deployment');
  });

  it('answers an open request after SIGTERM, and does not wait for a connection that is never used', async () => {
    const ca = readFileSync(join(cwd, 'certs/ca.crt'));
    const unused = connect({ host: '127.0.0.1', port: replica.port, ca });
    await once(unused, 'secureConnect');
    const headers = { 'content-type': 'application/json', expect: '100-continue' };
    const open = request(`${replica.url}/validate`, { method: 'POST', headers, ca });
    await once(open, 'continue');

    replica.child.kill('SIGTERM');
    await eventually(() => replica.logs('draining').length > 0);
    const [response] = await once(open.end(JSON.stringify(review(pool('llm', 'x')))), 'response');
    expect(response.resume().statusCode).toBe(200);
    await eventually(() => expect(replica.child.exitCode).toBe(0));
  });

  it('reuses its certificate at the next start', async () => {
    const before = readFileSync(join(cwd, 'certs/tls.crt'), 'utf8');
    await new Replica([`--state=${join(ROOT, 'examples')}`], { cwd }).ready();
    expect(readFileSync(join(cwd, 'certs/tls.crt'), 'utf8')).toBe(before);
  });
});

it('an internal error refuses a binding, and lets other kinds pass with a warning', async () => {
  const judge = () => Promise.reject(new TypeError('a bug'));
  const decide = (object) =>
    validate(
      review(object).request,
      { caller: { address: 'api' }, budgetMs: 1000 },
      {
        judge,
        enforcement: 'deny',
        failClosed: false,
        owner: undefined,
        log: pino({ enabled: false }),
      },
    );
  expect(await decide(binding('llm', 'x'))).toMatchObject({
    decision: 'deny',
    errors: [expect.stringMatching(/internal error.*retry/)],
  });
  expect(await decide(pool('llm', 'x'))).toMatchObject({ decision: 'allow', codes: ['Unavailable'] });
});

it.each([
  [true, 'URI:spiffe://example.org/api,DNS:api'],
  [false, 'URI:spiffe://example.org/api,URI:spiffe://example.org/other'],
  [false, 'URI:spiffe://example.org/api/more'],
  [false, 'DNS:spiffe://example.org/api'],
])('a caller is accepted by SPIFFE ID: %s for %s', (accepted, names) => {
  const [leaf] = parseCertificates(certificate('api', certificate('CA'), names).cert);
  expect(isCaller(leaf, 'spiffe://example.org/api')).toBe(accepted);
});

import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { call } from '../../support/http.js';
import { binding, review } from '../../support/objects.js';
import { ROOT, svidgate, tempFolder } from '../../support/process.js';
import { Replica } from '../../support/replica.js';

const EXAMPLES = join(ROOT, 'examples');
const STATE = ['serve', `--state=${EXAMPLES}`, '--port=0', '--health-port=0'];
const env = (more) => ({ PATH: process.env.PATH, ...more });

it.each([
  [[...STATE, '--port=http'], {}, 'Use a number from 0 to 65535'],
  [[...STATE, '--enforcement=maybe'], {}, 'deny, warn'],
  [[...STATE, '--trust-domain=spiffe://a'], {}, 'without spiffe://'],
  [[...STATE, '--spiffe-id-prefix={{ .Nope }}'], {}, 'which is no field'],
  [[...STATE, '--shutdown-delay=soon'], {}, 'Use seconds'],
  [[...STATE, '--client-id=a'], {}, '--client-id needs --client-ca'],
  [[...STATE, '--default-class-name'], {}, 'needs --clusterspiffeid-class-name'],
  [[...STATE, '--tls-dir=missing'], {}, 'cannot load --tls-dir missing'],
  [[...STATE, '--state=missing'], {}, 'missing: does not exist'],
  [[...STATE, '--prot=1'], {}, "unknown option '--prot=1'"],
  [STATE, { SVIDGATE_OVERLAP: 'maybe' }, 'SVIDGATE_OVERLAP="maybe" is invalid'],
  [STATE, { SVIDGATE_NO_RECONCILE: 'perhaps' }, 'Use true or false'],
  [
    ['serve', '--host=127.0.0.1', '--health-port=0'],
    { KUBECONFIG: '/nonexistent' },
    'not running in a pod: pass --kubeconfig',
  ],
  [['check'], {}, 'check needs a path'],
  [['check', EXAMPLES, '--context=prod'], {}, '--kubeconfig and --context need --cluster'],
  [['explain', 'llm/chat', EXAMPLES, '--kubeconfig=prod'], {}, '--kubeconfig and --context need --cluster'],
  [['explain', 'llm/chat/x'], {}, 'Write NAMESPACE/NAME'],
  [['explain', 'llm/chta', EXAMPLES], {}, 'Did you mean "llm/chat"?'],
])('answers %j and %j with one line and exit code 2', async (args, variables, cause) => {
  const { code, stderr } = await svidgate(args, { cwd: tempFolder(), env: env(variables) });
  expect(stderr).toMatch(/^svidgate: .*\n$/);
  expect(stderr).toContain(cause);
  expect(code).toBe(2);
});

it.each(['--port', '--health-port'])('names a busy %s', async (flag) => {
  const squatter = createServer().listen(0, '127.0.0.1');
  await once(squatter, 'listening');
  const { port } = squatter.address() as any;
  const result = await svidgate([...STATE, `${flag}=${port}`], { cwd: tempFolder() });
  squatter.close();
  expect(result).toMatchObject({
    code: 2,
    stderr: `svidgate: cannot listen on 127.0.0.1:${port}: the port is in use; choose another ${flag}\n`,
  });
});

it('never overwrites certificates that it did not make', async () => {
  const cwd = tempFolder();
  mkdirSync(join(cwd, 'certs'));
  writeFileSync(join(cwd, 'certs/tls.key'), 'precious');
  expect((await svidgate(STATE, { cwd })).stderr).toContain('certificates that svidgate did not make');
  expect(readFileSync(join(cwd, 'certs/tls.key'), 'utf8')).toBe('precious');
});

it.each([
  [{ KLEYM_TRUST_DOMAIN: 'kleym' }, [], 'kleym'],
  [{ KLEYM_TRUST_DOMAIN: 'kleym', SVIDGATE_TRUST_DOMAIN: 'ours' }, [], 'ours'],
  [{ SVIDGATE_TRUST_DOMAIN: 'ours' }, ['--trust-domain=flag'], 'flag'],
])('takes the trust domain from %j and %j', async (variables, args, domain) => {
  expect(
    (await svidgate(['explain', 'llm/chat', EXAMPLES, ...args], { env: env(variables) })).stdout,
  ).toContain(`spiffe://${domain}/ns/llm`);
});

it.each(['true', 'false'])('reads SVIDGATE_NO_RECONCILE=%s', async (value) => {
  const cwd = tempFolder();
  const replica = await new Replica([], {
    cwd,
    env: env({ SVIDGATE_STATE: EXAMPLES, SVIDGATE_NO_RECONCILE: value }),
  }).ready();
  const { body } = await call(
    `${replica.url}/mutate`,
    { ca: readFileSync(join(cwd, 'certs/ca.crt')) },
    review(binding('llm', 'x')),
  );
  expect(atob(body.response.patch).includes('finalizer')).toBe(value === 'false');
});

it('has a version, and examples in every help', async () => {
  expect((await svidgate(['--version'])).stdout).toBe(
    `${JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')).version}\n`,
  );
  for (const command of [[], ['serve'], ['check'], ['explain'], ['render']]) {
    expect(await svidgate([...command, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Examples:\n  svidgate '),
    });
  }
});

it('says what a binding lacks when it cannot be rendered', async () => {
  const { stderr } = await svidgate(['render', join(EXAMPLES, 'binding.yaml'), '--trust-domain=example.org']);
  expect(stderr).toContain(
    'cannot render "llm/chat": each needs its pool and objective among the files, and they must agree',
  );
});

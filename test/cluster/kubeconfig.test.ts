import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { delimiter, join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { binding, bound, namespace, pool } from '../support/objects.js';
import { freePort, run, svidgate, tempFolder } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

describeCluster('--cluster finds the cluster as kubectl does', {}, (cluster) => {
  let token: string;

  function kubeconfig(name, { server = {}, user = { token } as object, context = {}, files = {} } = {}) {
    const folder = tempFolder();
    mkdirSync(join(folder, 'bin'));
    for (const [file, content] of Object.entries<string>(files)) {
      writeFileSync(join(folder, file), content, { mode: 0o755 });
    }
    writeFileSync(join(folder, 'ca.crt'), cluster.ca);
    const config = {
      'current-context': name,
      contexts: [{ name, context: { cluster: 'shared', user: 'shared', ...context } }],
      clusters: [
        { name: 'shared', cluster: { server: cluster.url, 'certificate-authority': 'ca.crt', ...server } },
      ],
      users: [{ name: 'shared', user }],
    };
    writeFileSync(join(folder, 'config'), JSON.stringify(config));
    return join(folder, 'config');
  }

  /** The real kubectl has to reach the cluster with the same settings. */
  async function check(variables, flags: string[] = [], ...objects) {
    const env = { ...cluster.env, ...variables };
    const input = objects.map((each) => JSON.stringify(each)).join('\n');
    const result = await svidgate(['check', '--cluster', ...flags], { env, input });
    const kubectl = await run(
      'kubectl',
      ['get', '--raw=/version', ...flags.filter((flag) => flag.startsWith('--context'))],
      { env },
    );
    expect(kubectl.code === 0, kubectl.stderr + result.stderr).toBe(result.code !== 2);
    return result;
  }

  beforeAll(async () => {
    await (await cluster.install()).removeWebhooks();
    await cluster.api.store(namespace('llm'), pool('llm', 'vllm'), ...bound('llm', 'chat'));
    token = cluster.accountToken;
  });

  it('lets the first file win, skips missing ones, and says which it read', async () => {
    const closed = { server: `https://127.0.0.1:${await freePort()}` };
    const KUBECONFIG = ['/nonexistent', kubeconfig('staging'), kubeconfig('prod', { server: closed })].join(
      delimiter,
    );
    expect((await check({ KUBECONFIG })).stderr).toBe(
      `svidgate: read the cluster of context "staging", at ${cluster.url}\n`,
    );
    expect((await check({ KUBECONFIG }, ['--context=prod'])).stderr).toContain(
      `context "prod", at ${cluster.url}`,
    );
    expect((await check({ KUBECONFIG }, ['--context=none'])).stderr).toContain('has no context "none"');
  });

  it("gives objects the context's namespace, unless -n names one", async () => {
    const KUBECONFIG = kubeconfig('team', { context: { namespace: 'llm' } });
    const copy = binding(undefined as any, 'copy');
    expect((await check({ KUBECONFIG }, ['-'], copy)).stdout).toContain('IdentityCollision');
    expect((await check({ KUBECONFIG }, ['-', '-n', 'default'], copy)).code).toBe(0);
  });

  it('reads a tokenFile', async () => {
    const KUBECONFIG = kubeconfig('file', { user: { tokenFile: 'token' }, files: { token: `${token}\n` } });
    expect((await check({ KUBECONFIG })).code).toBe(0);
  });

  it('falls back on the token when its file is missing, and on the current context when given none', async () => {
    const KUBECONFIG = kubeconfig('both', { user: { token, tokenFile: 'missing' } });
    expect((await check({ KUBECONFIG }, ['--context='])).code).toBe(0);
  });

  it('impersonates with groups', async () => {
    const admin = JSON.parse(readFileSync(cluster.kubeconfig, 'utf8')).users[0].user;
    const as = (groups) => ({
      KUBECONFIG: kubeconfig('as', {
        user: { ...admin, as: 'ci', 'as-uid': '1', 'as-groups': groups, 'as-user-extra': { 'a/b': ['c'] } },
      }),
    });
    expect((await check(as(['readers', 'system:masters']))).code).toBe(0);
    const { stderr } = await svidgate(['check', '--cluster'], {
      env: { ...cluster.env, ...as(['readers']) },
    });
    expect(stderr).toContain('User "ci" cannot list');
  });

  it('runs a credential plugin once, beside its file, with its input and its standard error', async () => {
    const apiVersion = 'client.authentication.k8s.io/v1';
    const credential = JSON.stringify({ apiVersion, kind: 'ExecCredential', status: { token } });
    const calls = join(tempFolder(), 'calls');
    const withPlugin = (script) =>
      kubeconfig('plugin', {
        user: {
          exec: {
            apiVersion,
            command: './bin/login',
            interactiveMode: 'Never',
            provideClusterInfo: true,
            env: [{ name: 'CALLS', value: calls }],
          },
        },
        files: {
          'bin/login': `#!/bin/sh\necho "$KUBERNETES_EXEC_INFO" | tr -d '\\n' >> "$CALLS"; echo >> "$CALLS"; echo 'Please log in' >&2\n${script}`,
        },
      });
    expect(await check({ KUBECONFIG: withPlugin(`echo '${credential}'`) })).toMatchObject({
      code: 0,
      stderr: expect.stringContaining('Please log in'),
    });
    const [ours, kubectls, ...more] = readFileSync(calls, 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(more).toEqual([]);
    expect(kubectls).toMatchObject(ours);
    expect(ours.spec.cluster.server).toBe(cluster.url);
    expect((await check({ KUBECONFIG: withPlugin('exit 3') })).stderr).toMatch(
      /credential plugin ".*login" failed with exit code 3/,
    );
  });

  it('goes through HTTPS_PROXY, but not for loopback', async () => {
    const asked: string[] = [];
    // It leads every tunnel to the test's own API server, so the name is never resolved.
    const proxy = createServer().on('connect', ({ url }, socket) => {
      asked.push(url!);
      const upstream = connect(Number(new URL(cluster.url).port), '127.0.0.1', () =>
        socket.write('HTTP/1.1 200 OK\r\n\r\n'),
      );
      socket
        .on('error', () => upstream.destroy())
        .pipe(upstream.on('error', () => socket.destroy()))
        .pipe(socket);
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    const variables = {
      HTTPS_PROXY: `127.0.0.1:${(proxy.address() as any).port}`,
      NO_PROXY: '',
      no_proxy: '',
    };
    expect((await check({ ...variables, KUBECONFIG: kubeconfig('direct') })).code).toBe(0);
    expect(asked).toEqual([]);
    const server = { server: 'https://cluster.invalid:6443', 'tls-server-name': 'kubernetes.default.svc' };
    expect((await check({ ...variables, KUBECONFIG: kubeconfig('proxied', { server }) })).code).toBe(0);
    expect(new Set(asked)).toEqual(new Set(['cluster.invalid:6443']));
    proxy.close();
  });
});

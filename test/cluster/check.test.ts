import { beforeAll, expect, it } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { check as checkObjects } from '../../src/index.js';
import { Api, must } from '../support/api.js';
import { cases, codesFor } from '../support/cases.js';
import { blocks } from '../support/docs.js';
import { outcome } from '../support/inspect.js';
import { binding, bound, container, namespace, onPool, pool } from '../support/objects.js';
import { eventually, succeed, svidgate } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const rbacOf = (heading) =>
  parseAllDocuments(blocks('docs/ci.md', heading, 'yaml')[0]).map((each) => each.toJS());

describeCluster('check, beside a cluster', {}, (cluster) => {
  async function check(args: string[], ...objects) {
    const input = objects.map((each) => JSON.stringify(each)).join('\n');
    const { code, stdout } = await svidgate(['check', '-o', 'json', '--trust-domain=example.org', ...args], {
      input,
      env: cluster.env,
    });
    return { code, ...JSON.parse(stdout) };
  }

  beforeAll(async () => {
    await (await cluster.install()).serve(1, ['--no-reconcile']);
    await cluster.api.store(namespace('llm'), namespace('ci'), ...rbacOf('Against the live cluster'));
  });

  it.each(cases('llm'))("gives the webhook's verdict on $name", async ({ stored, write }) => {
    const findings = checkObjects([...stored, write], { trustDomain: 'example.org' });
    await cluster.api.store(...stored);
    try {
      await eventually(async () => {
        const { message, warnings } = await cluster.api.create(write, '?dryRun=All');
        const errors = Array.from(message.matchAll(/(?:request: |\n)(\w+): /g), ([, code]) => `!${code}`);
        const warned = Array.from(warnings.matchAll(/299 - "(\w+): /g), ([, code]) => code);
        expect([...new Set([...errors, ...warned])].sort()).toEqual(codesFor(write, findings));
      }, 10);
    } finally {
      for (const object of stored) must(await cluster.api.delete(object));
    }
  });

  it("takes the controller's settings from its ConfigMap", async () => {
    const config =
      'apiVersion: spire.spiffe.io/v1alpha1\nkind: ControllerManagerConfig\nignoreNamespaces: [^ll]\n';
    const metadata = { namespace: 'llm', name: 'spire-controller-manager' };
    const configMap = { apiVersion: 'v1', kind: 'ConfigMap', metadata, data: { 'config.yaml': config } };
    await cluster.api.store(configMap);
    const { findings, notes } = await check(['--cluster', '-'], pool('llm', 'vllm'), ...bound('llm', 'a'));
    must(await cluster.api.delete(configMap));
    expect(findings.map(({ code }) => code)).toEqual(['NamespaceIgnored']);
    expect(notes[0]).toContain('"llm/spire-controller-manager" in the cluster');
  });

  it('catches two new colliding bindings, which a server-side dry run cannot', async () => {
    const ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'bystander', container('other')));
    const objects = [...bound(ns, 'a'), ...bound(ns, 'b')];
    expect((await cluster.kubectl('apply --dry-run=server -f -', ...objects)).code).toBe(0);
    const { code, findings } = await check(['--cluster', '-'], ...objects);
    expect(code).toBe(1);
    expect(findings.map((each) => `${each.code} ${each.object.name}`)).toEqual([
      'IdentityCollision a',
      'IdentityCollision b',
    ]);
  });

  it("lays files over the cluster, and audits it, with the manual's read-only role", async () => {
    const ns = await cluster.namespace();
    await cluster.api.store(pool(ns, 'other'), ...bound(ns, 'chat'), ...bound(ns, 'code', onPool('other')));
    const as = [
      '--cluster',
      `--kubeconfig=${cluster.kubeconfigFor(await cluster.token('ci', 'svidgate-check'))}`,
    ];

    expect(await check([...as, '-'], binding(ns, 'chat'))).toMatchObject({ code: 0, findings: [] });
    expect(await check([...as, '-'], pool(ns, 'other', { app: 'vllm' }))).toMatchObject({
      code: 1,
      findings: [
        {
          code: 'IdentityCollision',
          object: { kind: 'InferencePool' },
          related: [{ name: 'code' }, { name: 'chat' }],
          file: '<stdin>',
        },
      ],
    });
    expect(
      await check([...as, '-'], binding(ns, 'chat', container('moved')), ...bound(ns, 'successor')),
    ).toMatchObject({ code: 0 });

    expect((await check(as)).code).toBe(0);
    await cluster.removeWebhooks();
    await cluster.api.store(...bound(ns, 'copy'));
    expect(await check(as)).toMatchObject({
      code: 1,
      findings: [{ code: 'IdentityCollision', file: null }, { code: 'IdentityCollision' }],
    });
    await cluster.applyWebhooks();
    await cluster.admitting();
  });

  it("needs no more for a server-side dry run than the manual's role", async () => {
    await cluster.api.store(...rbacOf('Server-side dry run'), pool('llm', 'vllm'), ...bound('llm', 'chat'));
    const token = await cluster.token('ci', 'svidgate-check');
    const dryRun = `--kubeconfig=${cluster.kubeconfigFor(token)} apply --dry-run=server -f -`;
    await succeed(cluster.kubectl(dryRun, binding('llm', 'chat', container('moved'))));
    expect((await cluster.kubectl(dryRun, binding('llm', 'copy'))).stderr).toContain('IdentityCollision');
    expect(outcome(await new Api(cluster.url, cluster.ca, token).delete(binding('llm', 'chat')))).toContain(
      'forbidden',
    );
  });

  it('says which optional kind it may not list', async () => {
    const [, role] = rbacOf('Against the live cluster');
    const resources = role.rules[0].resources.filter((each) => each !== 'clusterstaticentries');
    const args = [
      'check',
      '--cluster',
      `--kubeconfig=${cluster.kubeconfigFor(await cluster.token('ci', 'svidgate-check'))}`,
    ];
    expect((await svidgate(args)).stderr).not.toContain('may not list');
    must(await cluster.api.patch(role, { rules: [{ ...role.rules[0], resources }] }));
    await eventually(async () =>
      expect((await svidgate(args)).stderr).toContain('may not list clusterstaticentries'),
    );
  });

  it('exits with 2 and one line when it may not read the cluster', async () => {
    const { code, stderr } = await svidgate([
      'check',
      '--cluster',
      `--kubeconfig=${cluster.kubeconfigFor('wrong')}`,
    ]);
    expect({ code, stderr }).toEqual({
      code: 2,
      stderr: 'svidgate: cannot read the cluster: Unauthorized\n',
    });
  });
});

import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Api, must } from './api.js';
import { kubernetesBinaries } from './binaries.js';
import { eventually, freePort, Process, run, succeed, tempFolder, type Result } from './process.js';

export interface ControlPlaneOptions {
  apiServerArgs?: string[];
  /** An audit policy, as YAML. */
  auditPolicy?: string;
}

/** Collecting garbage less often saves a quarter of their CPU time. */
const GO = { env: { ...process.env, GOGC: '400' } };

/** A real etcd and kube-apiserver on loopback. There is no kubelet and no controller manager. */
export class ControlPlane {
  readonly folder = tempFolder();
  url = '';
  ca = '';
  /** As a member of system:masters. */
  api!: Api;
  kubeconfig = '';
  #binaries = '';
  #etcd!: Process;
  #apiServer!: Process;
  #args: string[] = [];
  #etcdArgs: string[] = [];
  readonly #token = randomUUID();

  async boot({ apiServerArgs = [], auditPolicy }: ControlPlaneOptions = {}): Promise<this> {
    this.#binaries = await kubernetesBinaries();
    const [client, peer, secure] = [await freePort(), await freePort(), await freePort()];
    const etcd = `http://127.0.0.1:${client}`;
    this.url = `https://127.0.0.1:${secure}`;
    this.#etcdArgs = [
      `--data-dir=${join(this.folder, 'etcd')}`,
      `--listen-client-urls=${etcd}`,
      `--advertise-client-urls=${etcd}`,
      `--listen-peer-urls=http://127.0.0.1:${peer}`,
      '--unsafe-no-fsync',
      '--log-level=error',
    ];
    this.#startEtcd();
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const key = this.write('signing.key', privateKey.export({ type: 'sec1', format: 'pem' }).toString());
    const audit = auditPolicy
      ? [`--audit-policy-file=${this.write('policy.yaml', auditPolicy)}`, `--audit-log-path=${this.auditLog}`]
      : [];
    this.#args = [
      `--etcd-servers=${etcd}`,
      `--cert-dir=${this.folder}`,
      `--secure-port=${secure}`,
      '--bind-address=127.0.0.1',
      '--advertise-address=127.0.0.1',
      '--endpoint-reconciler-type=none',
      `--token-auth-file=${this.write('tokens.csv', `${this.#token},admin,admin,system:masters\n`)}`,
      '--authorization-mode=RBAC',
      '--service-cluster-ip-range=10.0.0.0/24',
      `--service-account-key-file=${key}`,
      `--service-account-signing-key-file=${key}`,
      '--service-account-issuer=https://127.0.0.1',
      '--disable-admission-plugins=ServiceAccount',
      ...audit,
      ...apiServerArgs,
    ];
    await this.startApiServer();
    this.kubeconfig = this.kubeconfigFor(this.#token);
    return this;
  }

  async startApiServer(): Promise<void> {
    this.#apiServer = new Process(join(this.#binaries, 'kube-apiserver'), this.#args, GO);
    await eventually(async () => {
      this.#etcd.assertRunning();
      this.#apiServer.assertRunning();
      this.ca = readFileSync(join(this.folder, 'apiserver.crt'), 'utf8');
      this.api = new Api(this.url, this.ca, this.#token);
      return (await this.api.send('GET', '/readyz')).ok;
    }, 120);
  }

  async stopApiServer(): Promise<void> {
    await this.#apiServer.stop();
  }

  /** Stops the control plane, lets `work` at etcd's data folder, and starts it again. */
  async withEtcdData(work: (folder: string) => void): Promise<void> {
    await this.stopApiServer();
    await this.#etcd.stop('SIGTERM');
    work(join(this.folder, 'etcd'));
    this.#startEtcd();
    await this.startApiServer();
  }

  #startEtcd(): void {
    this.#etcd = new Process(join(this.#binaries, 'etcd'), this.#etcdArgs, GO);
  }

  async stop(): Promise<void> {
    await Promise.all([this.#apiServer?.stop(), this.#etcd?.stop()]);
  }

  write(name: string, content: string): string {
    writeFileSync(join(this.folder, name), content);
    return join(this.folder, name);
  }

  kubeconfigFor(token: string, server: string = this.url): string {
    const config = {
      apiVersion: 'v1',
      kind: 'Config',
      clusters: [{ name: 'test', cluster: { server, 'certificate-authority-data': btoa(this.ca) } }],
      users: [{ name: 'test', user: { token } }],
      contexts: [{ name: 'test', context: { cluster: 'test', user: 'test' } }],
      'current-context': 'test',
    };
    return this.write(`kubeconfig-${randomUUID()}`, JSON.stringify(config));
  }

  /** A line is split at its spaces. Objects go to standard input. */
  kubectl(args: string | string[], ...objects: object[]): Promise<Result> {
    const words = typeof args === 'string' ? args.split(' ') : args;
    const input = objects.map((object) => JSON.stringify(object)).join('\n');
    return run(join(this.#binaries, 'kubectl'), words, { input, env: this.env });
  }

  /** For a shell in which `kubectl` reaches this cluster. */
  get env(): NodeJS.ProcessEnv {
    const PATH = `${this.#binaries}:${process.env.PATH}`;
    return { ...process.env, PATH, KUBECONFIG: this.kubeconfig, KUBECACHEDIR: join(this.folder, 'cache') };
  }

  async token(namespace: string, account: string): Promise<string> {
    return (await succeed(this.kubectl(`create token ${account} -n ${namespace} --duration=6h`))).trim();
  }

  async installCrds(...crds: any[]): Promise<void> {
    for (const crd of crds) must(await this.api.create(crd));
    for (const crd of crds) {
      await this.served(crd.spec.group, crd.spec.versions[0].name, crd.spec.names.plural);
    }
  }

  async served(group: string, version: string, plural: string): Promise<void> {
    await eventually(async () => {
      const { resources } = must(await this.api.send('GET', `/apis/${group}/${version}`));
      const listed = await this.api.send(
        'GET',
        `/apis/${group}/${version}/${plural}?resourceVersion=0&limit=1`,
      );
      return listed.ok && resources.some(({ name }: any) => name === plural);
    });
  }

  get auditLog(): string {
    return join(this.folder, 'audit.log');
  }

  auditEvents(): any[] {
    return readFileSync(this.auditLog, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }
}

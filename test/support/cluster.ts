import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { Api, must } from './api.js';
import { Balancer } from './balancer.js';
import { ControlPlane, type ControlPlaneOptions } from './control-plane.js';
import { ALL_CRDS, thirdPartyCrd, type CrdName } from './crds.js';
import { FaultProxy } from './fault-proxy.js';
import { binding, namespace, pool } from './objects.js';
import { eventually, MAIN, ROOT, succeed } from './process.js';
import { Replica } from './replica.js';

export const SYSTEM = 'svidgate-system';

const SKIPPING_CLOCK = new URL('skipping-clock.js', import.meta.url).href;

export const WEBHOOKS = ['Validating', 'Mutating'].map((type) => ({
  apiVersion: 'admissionregistration.k8s.io/v1',
  kind: `${type}WebhookConfiguration`,
  metadata: { name: 'svidgate' },
}));

export function lease(name: string): any {
  return { apiVersion: 'coordination.k8s.io/v1', kind: 'Lease', metadata: { namespace: SYSTEM, name } };
}

export interface ClusterOptions extends ControlPlaneOptions {
  crds?: CrdName[];
}

/** A control plane with the shipped manifests, and replicas that run as the shipped service account. */
export class Cluster extends ControlPlane {
  readonly service = new Balancer();
  replicas: Replica[] = [];
  accountToken = '';
  readonly #proxies: FaultProxy[] = [];
  #webhooks: any[] = [];
  readonly #ports: number[] = [];
  #count = 0;

  override async boot({ crds = ALL_CRDS, ...options }: ClusterOptions = {}): Promise<this> {
    await super.boot(options);
    await this.installCrds(...crds.map(thirdPartyCrd));
    return this;
  }

  /** Applies the manifests as a user would, but with their Service pointed at loopback. */
  async install(manifests: string = join(ROOT, 'manifests')): Promise<this> {
    const objects = await this.build(manifests);
    objects.find(({ kind }) => kind === 'Service').spec = { type: 'ExternalName', externalName: 'localhost' };
    this.#webhooks = objects.filter(({ kind }) => kind.endsWith('WebhookConfiguration'));
    // A port each: on a shared one, mutating calls would use up every other replica's turn.
    for (const [position, { webhooks }] of this.#webhooks.entries()) {
      this.#ports[position] ??= await this.service.listen();
      for (const hook of webhooks) hook.clientConfig.service.port = this.#ports[position];
    }
    await succeed(this.kubectl('apply -f -', ...objects));
    await this.served('kleym.sonda.red', 'v1alpha1', 'inferenceidentitybindings');
    this.accountToken = await this.token(SYSTEM, 'svidgate');
    return this;
  }

  async build(folder: string): Promise<any[]> {
    return parseAllDocuments(await succeed(this.kubectl(['kustomize', folder]))).map((document) =>
      document.toJS(),
    );
  }

  async applyWebhooks(): Promise<void> {
    await succeed(this.kubectl('apply -f -', ...this.#webhooks));
  }

  /** The emergency exit. */
  async removeWebhooks(): Promise<void> {
    for (const configuration of WEBHOOKS) await this.api.delete(configuration);
    const broken = binding('default', 'probe', { serviceAccountName: undefined });
    await eventually(async () => (await this.api.create(broken, '?dryRun=All')).ok);
  }

  /** Starts a replica without waiting for it. */
  spawn(args: string[] = [], via?: FaultProxy, main: string = MAIN): Replica {
    const kubeconfig = this.kubeconfigFor(this.accountToken, via?.url);
    const usual = [`--kubeconfig=${kubeconfig}`, '--trust-domain=example.org', '--shutdown-delay=0'];
    const replica = new Replica([...usual, ...args], {}, [
      process.execPath,
      `--import=${SKIPPING_CLOCK}`,
      main,
      'serve',
    ]);
    this.replicas.push(replica);
    return replica;
  }

  async addReplica(args: string[] = [], via?: FaultProxy): Promise<Replica> {
    return this.enlist(this.spawn(args, via));
  }

  /** Puts a replica behind the Service once it is ready. */
  async enlist(replica: Replica): Promise<Replica> {
    if (!this.replicas.includes(replica)) this.replicas.push(replica);
    await replica.ready();
    this.service.backends.push(replica.port);
    return replica;
  }

  /** Starts replicas, and waits until the API server gets verdicts from them. */
  async serve(count: number = 1, args: string[] = [], via?: FaultProxy): Promise<Replica[]> {
    const replicas = await Promise.all(Array.from({ length: count }, () => this.addReplica(args, via)));
    await this.admitting();
    return replicas;
  }

  async admitting(): Promise<void> {
    await eventually(async () => {
      const answer = await this.api.create(binding('default', 'probe'), '?dryRun=All');
      return must(answer).spec.mode !== undefined && /TargetPoolNotFound|CRDMissing/.test(answer.warnings);
    });
  }

  async removeReplica(replica: Replica, signal: NodeJS.Signals = 'SIGTERM'): Promise<void> {
    this.replicas = this.replicas.filter((each) => each !== replica);
    this.service.backends = this.service.backends.filter((port) => port !== replica.port);
    await replica.stop(signal);
  }

  async removeReplicas(): Promise<void> {
    await Promise.all(this.replicas.map((replica) => this.removeReplica(replica)));
  }

  skipAMinute(): void {
    for (const { child } of this.replicas) child.kill('SIGUSR2');
  }

  /** Retries until `attempt` succeeds, with a minute passing for every replica between tries. */
  afterExpiry<T>(attempt: () => Promise<T>): Promise<T> {
    return eventually(() => {
      this.skipAMinute();
      return attempt();
    }, 120);
  }

  async proxy(): Promise<FaultProxy> {
    const proxy = await new FaultProxy(this).listen();
    this.#proxies.push(proxy);
    return proxy;
  }

  /** A fresh namespace, with the pool `vllm` unless told otherwise. */
  async namespace(withPool: boolean = true): Promise<string> {
    const name = `team-${this.#count++}`;
    await this.api.store(namespace(name), ...(withPool ? [pool(name, 'vllm')] : []));
    return name;
  }

  /** An ordinary service account, which API Priority and Fairness does not exempt. */
  async tenant(): Promise<Api> {
    const name = `tenant-${this.#count++}`;
    await succeed(this.kubectl(`create serviceaccount ${name} -n default`));
    await succeed(
      this.kubectl(
        `create clusterrolebinding ${name} --clusterrole=cluster-admin --serviceaccount=default:${name}`,
      ),
    );
    return new Api(this.url, this.ca, await this.token('default', name));
  }

  override async stop(): Promise<void> {
    await Promise.all(this.replicas.map((replica) => replica.stop()));
    for (const each of [this.service, ...this.#proxies]) each.close();
    await super.stop();
  }
}

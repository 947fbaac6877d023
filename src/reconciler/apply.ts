import type { Logger } from 'pino';
import {
  BINDING_NAME_LABEL,
  BINDING_NAMESPACE_LABEL,
  CLASS_LABEL,
  FINALIZER,
  MANAGED_BY,
  MANAGED_BY_LABEL,
} from '../api/names.js';
import type { KubeObject } from '../api/object.js';
import { BINDINGS, CLUSTER_SPIFFE_IDS, type Resource } from '../api/resources.js';
import type { ClusterCache } from '../cache/cluster-cache.js';
import type { KubeClient } from '../kube/client.js';
import { recordEvent } from '../kube/events.js';
import { exclusionKey, ownerKey, type Output } from '../model/binding/output.js';
import type { Binding, ClusterSpiffeId } from '../model/objects.js';
import type { StatusPatch } from './status.js';
import type { Step } from './step.js';

const CLASS_LABEL_PATH = `/metadata/labels/${CLASS_LABEL.replace('/', '~1')}`;

/** Carries out steps. Each ends once the cache shows its effect, so the next plan never repeats a write. */
export class Applier {
  /** Selections with an output on its way, which no plan can see yet. */
  readonly #issuing = new Set<string>();

  constructor(
    private readonly client: KubeClient,
    private readonly cache: ClusterCache,
    private readonly log: Logger,
    private readonly signal: AbortSignal,
  ) {}

  /** False when the step has to wait for something else. */
  async apply(step: Step): Promise<boolean> {
    const { client, cache, signal } = this;
    switch (step.type) {
      case 'wait':
        return false;
      case 'issue':
        return this.#issue(step.output, step.over);
      case 'removeFinalizer':
        if (await this.#hasOutput(step.binding)) return false;
        await this.#setFinalizers(
          step.binding,
          step.binding.finalizers.filter((each) => each !== FINALIZER),
        );
        return true;
      case 'addFinalizer':
        await this.#setFinalizers(step.binding, [...step.binding.finalizers, FINALIZER]);
        return true;
      case 'confirm':
        await cache.confirm(step.addresses, signal);
        return true;
      case 'revoke':
        for (const output of step.outputs) await client.delete(output, output.uid, signal);
        await cache.confirm(step.outputs, signal);
        return true;
      case 'report':
        // Events first: once the status is written, nothing would remember that they are owed.
        await Promise.all(
          step.events.map((event) => recordEvent(client, step.binding, event, this.log, signal)),
        );
        await this.#setStatus(step.binding, step.patch);
        return true;
    }
  }

  async #issue(output: Output, over: ClusterSpiffeId | undefined): Promise<boolean> {
    const { client, signal } = this;
    const selection = exclusionKey(output.spec);
    if (this.#issuing.has(selection)) return false;
    this.#issuing.add(selection);
    const className = output.metadata.labels[CLASS_LABEL];
    const patch = [
      { op: 'replace', path: '/metadata/resourceVersion', value: over?.version },
      { op: 'add', path: '/spec', value: output.spec },
      ...(className === over?.classLabel
        ? []
        : [{ op: className ? 'add' : 'remove', path: CLASS_LABEL_PATH, value: className }]),
    ];
    const write = over
      ? client.patch(over, patch, { type: 'json', signal })
      : client.create({ resource: CLUSTER_SPIFFE_IDS }, output, signal);
    await this.#shown(CLUSTER_SPIFFE_IDS, write).finally(() => this.#issuing.delete(selection));
    return true;
  }

  async #setFinalizers(binding: Binding, finalizers: string[]): Promise<void> {
    const patch = { metadata: { resourceVersion: binding.version, finalizers } };
    await this.#shown(BINDINGS, this.client.patch(binding, patch, { signal: this.signal }));
    // The patch that lets a binding go answers with the version from before.
    if (binding.deleting) await this.cache.confirm([binding], this.signal);
  }

  /** A JSON patch, because a merge patch of a status ignores the uid, and would land on a successor of this name. */
  async #setStatus(binding: Binding, patch: StatusPatch): Promise<void> {
    const fields = Object.entries({ ...binding.status, ...patch }).filter(([, value]) => value !== null);
    const operations = [
      { op: 'test', path: '/metadata/uid', value: binding.uid },
      { op: 'add', path: '/status', value: Object.fromEntries(fields) },
    ];
    const options = { type: 'json', subresource: 'status', signal: this.signal } as const;
    await this.#shown(BINDINGS, this.client.patch(binding, operations, options));
  }

  /** Asked live: a create whose answer was lost is in no cache yet. */
  async #hasOutput(binding: Binding): Promise<boolean> {
    const { inventory } = this.cache;
    if (!inventory.served(CLUSTER_SPIFFE_IDS)) return inventory.isUnreadable(CLUSTER_SPIFFE_IDS);
    const [namespace, name] = ownerKey(binding).split('/');
    const labelSelector = `${MANAGED_BY_LABEL}=${MANAGED_BY},${BINDING_NAMESPACE_LABEL}=${namespace},${BINDING_NAME_LABEL}=${name}`;
    return (
      (await this.client.sample({ resource: CLUSTER_SPIFFE_IDS, labelSelector }, this.signal)).length > 0
    );
  }

  async #shown(resource: Resource, write: Promise<KubeObject>): Promise<void> {
    await this.cache.reach(resource, (await write).metadata.resourceVersion, this.signal);
  }
}

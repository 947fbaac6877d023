import { hash } from 'node:crypto';
import {
  BINDING_NAME_LABEL,
  BINDING_NAMESPACE_LABEL,
  FINALIZER,
  MANAGED_BY,
  MANAGED_BY_LABEL,
} from '../api/names.js';
import type { KubeObject } from '../api/object.js';
import { BINDINGS, CLUSTER_SPIFFE_IDS, EVENTS, type Resource } from '../api/resources.js';
import type { ClusterCache } from '../cache/cluster-cache.js';
import type { KubeClient } from '../kube/client.js';
import { ignoring } from '../kube/error.js';
import { ownerKey, selectionKey, type Output } from '../model/binding/output.js';
import type { Binding, ClusterSpiffeId } from '../model/objects.js';
import type { BindingEvent } from './status.js';
import type { Step } from './step.js';

/** Carries out steps. Each ends once the cache shows its effect, so the next plan never repeats a write. */
export class Applier {
  /** Selections with an output on its way, which no plan can see yet. */
  readonly #issuing = new Set<string>();

  constructor(
    private readonly client: KubeClient,
    private readonly cache: ClusterCache,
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
      case 'report': {
        // Events first: once the status is written, nothing would remember that they are owed.
        for (const event of step.events) await this.#emit(step.binding, event);
        const patch = { metadata: { uid: step.binding.uid }, status: step.patch };
        await this.#shown(BINDINGS, client.patch(step.binding, patch, { subresource: 'status', signal }));
        return true;
      }
    }
  }

  async #issue(output: Output, over: ClusterSpiffeId | undefined): Promise<boolean> {
    const { client, signal } = this;
    const selection = selectionKey(output.spec);
    if (this.#issuing.has(selection)) return false;
    this.#issuing.add(selection);
    const patch = [
      { op: 'replace', path: '/metadata/resourceVersion', value: over?.version },
      { op: 'add', path: '/spec', value: output.spec },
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

  /** Asked live: a create whose answer was lost is in no cache yet. */
  async #hasOutput(binding: Binding): Promise<boolean> {
    if (!this.cache.inventory.served(CLUSTER_SPIFFE_IDS)) return false;
    const [namespace, name] = ownerKey(binding).split('/');
    const labelSelector = `${MANAGED_BY_LABEL}=${MANAGED_BY},${BINDING_NAMESPACE_LABEL}=${namespace},${BINDING_NAME_LABEL}=${name}`;
    for await (const { items } of this.client.list(
      { resource: CLUSTER_SPIFFE_IDS, labelSelector },
      this.signal,
    )) {
      if (items.length > 0) return true;
    }
    return false;
  }

  async #emit(binding: Binding, event: BindingEvent): Promise<void> {
    const { namespace, name, uid, version } = binding;
    const now = new Date().toISOString();
    // The same transition gets the same name, so a retry or a new leader cannot tell it twice.
    const suffix = hash('sha256', `${uid} ${version} ${event.reason}`).slice(0, 16);
    const body = {
      metadata: { name: `${name.slice(0, 200).replace(/[.-]+$/, '')}.${suffix}` },
      involvedObject: { apiVersion: BINDINGS.apiVersion, kind: BINDINGS.kind, namespace, name, uid },
      source: { component: 'svidgate' },
      ...event,
      count: 1,
      firstTimestamp: now,
      lastTimestamp: now,
    };
    // A namespace that is terminating, or out of quota, takes no events.
    await this.client.create({ resource: EVENTS, namespace }, body, this.signal).catch(ignoring(403, 409));
  }

  async #shown(resource: Resource, write: Promise<KubeObject>): Promise<void> {
    await this.cache.reach(resource, (await write).metadata.resourceVersion, this.signal);
  }
}

import { setImmediate } from 'node:timers/promises';
import { randomUUID } from 'node:crypto';
import type { KubeConfig } from '@kubernetes/client-node';
import type { Address, KubeObject } from '../api/object.js';
import { SELF_REVIEWS, type Resource } from '../api/resources.js';
import { abortable } from './async.js';
import { ApiError, ignoring } from './error.js';
import { Transport } from './transport.js';

export interface Collection {
  resource: Resource;
  namespace?: string;
  fieldSelector?: string;
  labelSelector?: string;
}

export interface Page<T> {
  items: T[];
  metadata: { resourceVersion: string; continue?: string };
}

export interface WatchOptions {
  from: string;
  seconds: number;
  signal: AbortSignal;
  onOpen: () => void;
  onEvent: (type: string, object: KubeObject) => void;
}

export interface PatchOptions {
  signal?: AbortSignal;
  subresource?: 'status';
  type?: keyof typeof PATCH_TYPES;
}

const PATCH_TYPES = {
  merge: 'application/merge-patch+json',
  json: 'application/json-patch+json',
  strategic: 'application/strategic-merge-patch+json',
};

/** Small enough that parsing and indexing one page never holds up a verdict for long. */
const PAGE_SIZE = 250;

export class KubeClient {
  readonly #transport: Transport;
  /** For the resources that the cluster no longer serves in the version that we know. */
  readonly #versions = new Map<Resource, string>();

  constructor(config: KubeConfig) {
    this.#transport = new Transport(config);
  }

  /** A consistent read. Nothing when the object, or its CRD, does not exist. */
  get<T = KubeObject>(address: Address, signal?: AbortSignal): Promise<T | undefined> {
    return this.#transport
      .send<T>({ method: 'GET', path: this.#objectPath(address) }, signal)
      .catch(ignoring(404));
  }

  /** A consistent list, page by page. The server prepares the next page while the caller reads this one. */
  async *list<T = KubeObject>(collection: Collection, signal?: AbortSignal): AsyncGenerator<Page<T>> {
    let page = await this.#page<T>(collection, undefined, signal);
    while (page.metadata.continue) {
      const next = this.#page<T>(collection, page.metadata.continue, signal);
      // The request has to leave first. If it fails, that is reported when its page is due.
      await Promise.race([setImmediate(), next.catch(() => {})]);
      yield page;
      page = await next;
    }
    yield page;
  }

  /** The first page of a list. */
  async sample<T = KubeObject>(collection: Collection, signal?: AbortSignal): Promise<T[]> {
    return (await this.#page<T>(collection, undefined, signal)).items;
  }

  #page<T>(collection: Collection, from: string | undefined, signal?: AbortSignal): Promise<Page<T>> {
    const query = queryOf(collection, { limit: String(PAGE_SIZE), continue: from });
    return this.#transport.send({ method: 'GET', path: this.#collectionPath(collection) + query }, signal);
  }

  /** Resolves when the server ends the watch, and rejects when anything else does. */
  watch(collection: Collection, { from, seconds, signal, onOpen, onEvent }: WatchOptions): Promise<void> {
    const query = queryOf(collection, {
      watch: 'true',
      resourceVersion: from,
      allowWatchBookmarks: 'true',
      timeoutSeconds: String(seconds),
    });
    type Event = { type: string; object: KubeObject & { code: number; message: string } };
    const stream = this.#transport.stream<Event>(
      this.#collectionPath(collection) + query,
      signal,
      onOpen,
      ({ type, object }) => {
        signal.throwIfAborted();
        if (type === 'ERROR') throw new ApiError(object.code, object.message);
        onEvent(type, object);
      },
    );
    return abortable(stream, signal);
  }

  create<T = KubeObject>(collection: Collection, fields: object, signal?: AbortSignal): Promise<T> {
    const body = { ...fields, ...this.#typeOf(collection.resource) };
    return this.#transport.send({ method: 'POST', path: this.#collectionPath(collection), body }, signal);
  }

  /**
   * Creates an object, and fails with 409 if one exists with other values. It is an apply by a manager
   * of its own, because RBAC can confine that to one name, and cannot confine a POST.
   */
  claim<T = KubeObject>(address: Address, fields: Partial<KubeObject>, signal?: AbortSignal): Promise<T> {
    const { resource, namespace, name } = address;
    const path = `${this.#objectPath(address)}?fieldManager=svidgate-${randomUUID()}`;
    const body = { ...this.#typeOf(resource), ...fields, metadata: { ...fields.metadata, namespace, name } };
    return this.#transport.send(
      { method: 'PATCH', path, contentType: 'application/apply-patch+yaml', body },
      signal,
    );
  }

  patch<T = KubeObject>(address: Address, body: object, options: PatchOptions = {}): Promise<T> {
    const { signal, subresource, type = 'merge' } = options;
    const path = this.#objectPath(address) + (subresource ? `/${subresource}` : '');
    return this.#transport.send({ method: 'PATCH', path, contentType: PATCH_TYPES[type], body }, signal);
  }

  /** Deletes the incarnation that the caller judged, never a successor of the same name. */
  async delete(address: Address, uid: string, signal?: AbortSignal): Promise<void> {
    const call = {
      method: 'DELETE',
      path: this.#objectPath(address),
      body: { preconditions: { uid } },
    } as const;
    await this.#transport.send(call, signal).catch(ignoring(404));
  }

  async username(signal?: AbortSignal): Promise<string> {
    type Review = { status: { userInfo: { username: string } } };
    return (await this.create<Review>({ resource: SELF_REVIEWS }, {}, signal)).status.userInfo.username;
  }

  /** The versions that a group is served in, the preferred one first. Asking needs no rights. */
  async servedVersions(group: string, signal?: AbortSignal): Promise<string[]> {
    type Group = { versions: { version: string }[] };
    const found = await this.#transport
      .send<Group>({ method: 'GET', path: `/apis/${group}` }, signal)
      .catch(ignoring(404));
    return found?.versions.map(({ version }) => version) ?? [];
  }

  /** Makes all later calls on a resource use this version. */
  useVersion(resource: Resource, version: string): void {
    this.#versions.set(resource, version);
  }

  #typeOf(resource: Resource): { apiVersion: string; kind: string } {
    const version = this.#versions.get(resource);
    return {
      apiVersion: version ? `${resource.group}/${version}` : resource.apiVersion,
      kind: resource.kind,
    };
  }

  #collectionPath({ resource, namespace }: Collection): string {
    const scope = namespace ? `/namespaces/${encodeURIComponent(namespace)}` : '';
    return `/${resource.group ? 'apis' : 'api'}/${this.#typeOf(resource).apiVersion}${scope}/${resource.plural}`;
  }

  #objectPath(address: Address): string {
    return `${this.#collectionPath(address)}/${encodeURIComponent(address.name)}`;
  }
}

function queryOf(
  { fieldSelector, labelSelector }: Collection,
  more: Record<string, string | undefined>,
): string {
  const entries = Object.entries({ fieldSelector, labelSelector, ...more });
  return `?${new URLSearchParams(entries.filter((entry): entry is [string, string] => entry[1] !== undefined)).toString()}`;
}

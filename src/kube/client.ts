import { randomUUID } from 'node:crypto';
import { PatchStrategy, Watch, type KubeConfig } from '@kubernetes/client-node';
import type { Address, KubeObject } from '../api/object.js';
import { SELF_REVIEWS, type Resource } from '../api/resources.js';
import { abortable } from './async.js';
import { ApiError, ignoring } from './error.js';
import { createTransport, type Transport } from './transport.js';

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
  merge: PatchStrategy.MergePatch,
  json: PatchStrategy.JsonPatch,
  strategic: PatchStrategy.StrategicMergePatch,
};

/** Small enough that parsing and indexing one page never holds up a verdict for long. */
const PAGE_SIZE = 250;

export class KubeClient {
  readonly #send: Transport;
  readonly #watcher: Watch;

  constructor(config: KubeConfig) {
    this.#send = createTransport(config);
    this.#watcher = new Watch(config);
  }

  /** A consistent read. Nothing when the object, or its CRD, does not exist. */
  get<T = KubeObject>(address: Address, signal?: AbortSignal): Promise<T | undefined> {
    return this.#send<T>({ method: 'GET', path: objectPath(address), signal }).catch(ignoring(404));
  }

  /** A consistent list, page by page. */
  async *list<T = KubeObject>(collection: Collection, signal?: AbortSignal): AsyncGenerator<Page<T>> {
    let next: string | undefined;
    do {
      const query = queryOf(collection, { limit: String(PAGE_SIZE), continue: next });
      const path = `${collectionPath(collection)}?${new URLSearchParams(query).toString()}`;
      const page = await this.#send<Page<T>>({ method: 'GET', path, signal });
      next = page.metadata.continue;
      yield page;
    } while (next);
  }

  /** Resolves when the server ends the watch, and rejects when anything else does. */
  watch(collection: Collection, { from, seconds, signal, onOpen, onEvent }: WatchOptions): Promise<void> {
    const query = queryOf(collection, {
      resourceVersion: from,
      allowWatchBookmarks: 'true',
      timeoutSeconds: String(seconds),
    });
    let ended = false;
    let connection: AbortController | undefined;
    const stream = new Promise<void>((resolve, reject) => {
      const receive = (type: string, object: KubeObject & { code: number; message: string }): void => {
        if (ended) return;
        if (type === 'ERROR') reject(new ApiError(object.code, object.message));
        else onEvent(type, object);
      };
      const close = (error?: Error & { statusCode?: number }): void => {
        ended = true;
        if (error) reject(error.statusCode ? new ApiError(error.statusCode, error.message) : error);
        else resolve();
      };
      this.#watcher.watch(collectionPath(collection), query, receive, close).then((opened) => {
        // The library hands over the connection only once the headers are in, which may be too late.
        connection = opened;
        if (ended) opened.abort();
        else onOpen();
      }, reject);
    });
    return abortable(stream, signal).finally(() => {
      ended = true;
      connection?.abort();
    });
  }

  create<T = KubeObject>(collection: Collection, body: object, signal?: AbortSignal): Promise<T> {
    return this.#send({ method: 'POST', path: collectionPath(collection), body, signal });
  }

  /**
   * Creates an object, and fails with 409 if one exists with other values. It is an apply by a manager
   * of its own, because RBAC can confine that to one name, and cannot confine a POST.
   */
  claim<T = KubeObject>(address: Address, fields: Partial<KubeObject>, signal?: AbortSignal): Promise<T> {
    const { resource, namespace, name } = address;
    const { apiVersion, kind } = resource;
    return this.#send({
      method: 'PATCH',
      path: `${objectPath(address)}?fieldManager=svidgate-${randomUUID()}`,
      contentType: PatchStrategy.ServerSideApply,
      body: { apiVersion, kind, ...fields, metadata: { ...fields.metadata, namespace, name } },
      signal,
    });
  }

  patch<T = KubeObject>(address: Address, body: object, options: PatchOptions = {}): Promise<T> {
    const { signal, subresource, type = 'merge' } = options;
    const path = subresource ? `${objectPath(address)}/${subresource}` : objectPath(address);
    return this.#send({ method: 'PATCH', path, contentType: PATCH_TYPES[type], body, signal });
  }

  /** Deletes the incarnation that the caller judged, never a successor of the same name. */
  async delete(address: Address, uid: string, signal?: AbortSignal): Promise<void> {
    const body = { preconditions: { uid } };
    await this.#send({ method: 'DELETE', path: objectPath(address), body, signal }).catch(ignoring(404));
  }

  async username(signal?: AbortSignal): Promise<string> {
    const { apiVersion, kind } = SELF_REVIEWS;
    type Review = { status: { userInfo: { username: string } } };
    const review = await this.create<Review>({ resource: SELF_REVIEWS }, { apiVersion, kind }, signal);
    return review.status.userInfo.username;
  }
}

function collectionPath({ resource, namespace }: Collection): string {
  const scope = namespace ? `/namespaces/${encodeURIComponent(namespace)}` : '';
  return `/${resource.group ? 'apis' : 'api'}/${resource.apiVersion}${scope}/${resource.plural}`;
}

function objectPath(address: Address): string {
  return `${collectionPath(address)}/${encodeURIComponent(address.name)}`;
}

function queryOf(collection: Collection, more: Record<string, string | undefined>): Record<string, string> {
  const { fieldSelector, labelSelector } = collection;
  const entries = Object.entries({ fieldSelector, labelSelector, ...more });
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => entry[1] !== undefined));
}

import type { Logger } from 'pino';
import { keyOf, type KubeObject } from '../api/object.js';
import { PODS } from '../api/resources.js';
import { withDeadline } from '../kube/async.js';
import { KubeClient } from '../kube/client.js';
import { messageOf } from '../text/errors.js';

/** Who is at the other end of a connection. */
export interface Caller {
  readonly address: string;
  /** The pod with that address, as `namespace/name`, if it cannot be the API server or its proxy. */
  readonly pod?: string | undefined;
}

interface Pod extends KubeObject {
  spec?: { hostNetwork?: boolean };
  status?: { phase?: string };
}

interface Known {
  caller: Caller | Promise<Caller>;
  readonly at: number;
}

/** Addresses are handed out again, and a new pod can call before its status shows one. */
const FRESH_MS = 30_000;
/** It comes out of a review's time. */
const LOOKUP_MS = 1000;
const MAX_ADDRESSES = 4096;

/** Tells tenants' pods from the API server by their address. In doubt, a caller is the API server. */
export class Callers {
  readonly #known = new Map<string, Known>();

  constructor(
    private readonly client: KubeClient,
    private readonly trustedNamespaces: readonly string[],
    private readonly log: Logger,
  ) {}

  /** Only the first call from an address waits. Later ones get the last answer while it is renewed. */
  readonly identify = (address: string): Caller | Promise<Caller> => {
    const known = this.#known.get(address);
    if (known && performance.now() - known.at < FRESH_MS) return known.caller;

    const last = known?.caller;
    const lookup = this.#lookUp(address, last).then((caller): Caller => (entry.caller = caller));
    const entry: Known = { caller: last ?? lookup, at: performance.now() };
    this.#known.delete(address);
    this.#known.set(address, entry);
    if (this.#known.size > MAX_ADDRESSES) this.#known.delete(this.#known.keys().next().value ?? '');
    return entry.caller;
  };

  async #lookUp(address: string, last: Caller | Promise<Caller> | undefined): Promise<Caller> {
    try {
      const collection = { resource: PODS, fieldSelector: `status.podIP=${address}` };
      const pods = await withDeadline(LOOKUP_MS, undefined, (signal) =>
        this.client.sample<Pod>(collection, signal),
      );
      // A finished pod keeps the address in its status. A pending one may be running an init container.
      const alive = pods.filter(({ status }) => status?.phase !== 'Succeeded' && status?.phase !== 'Failed');
      const [first] = alive;
      if (!first || alive.some((each) => this.#mayBeApiServer(each))) return { address };
      const pod = keyOf(first.metadata.namespace ?? '', first.metadata.name ?? '');
      this.log.warn({ address, pod }, 'a pod calls the webhook directly');
      return { address, pod };
    } catch (error) {
      this.log.warn({ address, error: messageOf(error) }, 'caller not looked up');
      return last ?? { address };
    }
  }

  #mayBeApiServer({ metadata, spec }: Pod): boolean {
    return Boolean(spec?.hostNetwork) || this.trustedNamespaces.includes(metadata.namespace ?? '');
  }
}

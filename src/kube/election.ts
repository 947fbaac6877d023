import { setMaxListeners } from 'node:events';
import type { Logger } from 'pino';
import type { Address, KubeObject } from '../api/object.js';
import { messageOf } from '../text/errors.js';
import { pause, withDeadline } from './async.js';
import type { KubeClient } from './client.js';
import { hasStatus } from './error.js';

interface Lease extends KubeObject {
  spec?: { holderIdentity?: string; leaseTransitions?: number };
}

const LEASE_SECONDS = 15;
/** A leader stops this long after it last began a renewal that succeeded: 5 s before anyone may follow. */
const TERM_MS = 10_000;
const ATTEMPT_MS = 2000;

/** Leader election on a Lease. Expiry is timed by each observer, so clocks need not agree. */
export class Election {
  #term: AbortController | undefined;
  #termTimer: NodeJS.Timeout | undefined;
  #observed = { version: '', holder: '', at: 0 };

  constructor(
    private readonly client: KubeClient,
    private readonly lease: Address,
    private readonly identity: string,
    private readonly log: Logger,
  ) {}

  get isLeader(): boolean {
    return this.#term !== undefined;
  }

  /** Calls `lead` at the start of each term, with a signal that aborts at its end. */
  async run(lead: (term: AbortSignal) => void, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const began = performance.now();
      try {
        const held = await withDeadline(TERM_MS / 2, signal, (deadline) => this.#acquire(deadline));
        if (held) this.#extend(began + TERM_MS - performance.now(), lead);
        else this.#stepDown();
      } catch (error) {
        if (!signal.aborted && !hasStatus(error, 409)) {
          this.log.warn({ error: messageOf(error) }, 'election failed');
        }
      }
      await pause(ATTEMPT_MS, signal);
    }
    this.#stepDown();
    if (this.#observed.holder !== this.identity) return;
    await withDeadline(ATTEMPT_MS, undefined, (deadline) => this.#release(deadline)).catch((error: unknown) =>
      this.log.warn({ error: messageOf(error) }, 'lease not released'),
    );
  }

  async #acquire(signal: AbortSignal): Promise<boolean> {
    const lease = await this.client.get<Lease>(this.lease, signal);
    // A deleted Lease leaves the last observation standing: its holder may not know yet.
    if (lease) this.#observe(lease);
    const { holder, at } = this.#observed;
    const isOurs = holder === this.identity;
    if (holder && !isOurs && performance.now() - at < LEASE_SECONDS * 1000) return false;

    const now = new Date().toISOString().replace('Z', '000Z');
    const spec = {
      holderIdentity: this.identity,
      leaseDurationSeconds: LEASE_SECONDS,
      renewTime: now,
      ...(!isOurs && { acquireTime: now, leaseTransitions: (lease?.spec?.leaseTransitions ?? -1) + 1 }),
    };
    const metadata = { resourceVersion: lease?.metadata.resourceVersion };
    this.#observe(
      await (lease
        ? this.client.patch<Lease>(this.lease, { metadata, spec }, { signal })
        : this.client.claim<Lease>(this.lease, { spec }, signal)),
    );
    return true;
  }

  #observe({ metadata: { resourceVersion: version = '' }, spec }: Lease): void {
    if (version === this.#observed.version) return;
    this.#observed = { version, holder: spec?.holderIdentity ?? '', at: performance.now() };
  }

  #extend(ms: number, lead: (term: AbortSignal) => void): void {
    clearTimeout(this.#termTimer);
    this.#termTimer = setTimeout(() => this.#stepDown(), ms);
    if (this.#term) return;
    this.#term = new AbortController();
    setMaxListeners(0, this.#term.signal);
    this.log.info({ identity: this.identity }, 'started leading');
    lead(this.#term.signal);
  }

  #stepDown(): void {
    clearTimeout(this.#termTimer);
    if (this.#term) this.log.info({ identity: this.identity }, 'stopped leading');
    this.#term?.abort();
    this.#term = undefined;
  }

  async #release(signal: AbortSignal): Promise<void> {
    const patch = [
      { op: 'test', path: '/spec/holderIdentity', value: this.identity },
      { op: 'replace', path: '/spec/holderIdentity', value: '' },
    ];
    await this.client.patch(this.lease, patch, { type: 'json', signal });
  }
}

import type { KubeObject } from '../api/object.js';
import type { MinVersions } from '../cache/cluster-cache.js';
import { decodeEntry, ENTRY_PREFIX, type Intent, type LedgerEntry } from './format.js';
import { OwnEntry } from './own-entry.js';

/** The API server gives up on a write after 34 s. The rest is margin for one that etcd already had. */
export const INTENT_LIFETIME_MS = 60_000;

/** Entries without intents cost nothing but space, and sweeping a live replica's would never end. */
const MAX_IDLE_ENTRIES = 8;

/** Stands for the intents of a ledger that was deleted. It is no valid entry, on purpose. */
const LOST = `${ENTRY_PREFIX}lost`;

/** The other replicas' entries, at one revision of the ledger. */
export interface View {
  readonly intents: readonly Intent[];
  readonly minVersions: readonly MinVersions[];
  /** Writes may be in flight that we know nothing about. */
  readonly incomplete: boolean;
}

export interface ForeignEntry {
  readonly text: string;
  /** Absent when the text cannot be read. */
  readonly entry: LedgerEntry | undefined;
  readonly since: number;
  /** Set once our cache is known to cover all that it stood for. */
  spent: boolean;
}

export interface Patch {
  metadata: { resourceVersion?: string; annotations: Record<string, string | null> };
}

/** What one replica knows of the ledger, and what it writes next. It does no I/O and reads no clock. */
export class LedgerState {
  #foreign = new Map<string, ForeignEntry>();
  #retired: string[] = [];
  #written: string | undefined;
  #uid: string | undefined;
  #version = '';
  #lostUid: string | undefined;

  constructor(readonly own: OwnEntry) {}

  get view(): View {
    const current = [...this.#foreign.values()].filter(({ spent }) => !spent);
    return {
      intents: current.flatMap(({ entry }) => entry?.intents ?? []),
      minVersions: current.map(({ entry }) => entry?.minVersions ?? {}),
      incomplete: this.#lostUid !== undefined || current.some(({ entry }) => !entry),
    };
  }

  observe({ metadata }: KubeObject, now: number): void {
    const { uid, resourceVersion = '', annotations = {} } = metadata;
    if (uid !== this.#uid) this.observeMissing();
    [this.#uid, this.#version] = [uid, resourceVersion];
    if (this.#lostUid !== undefined && annotations[LOST] === this.#lostUid) this.#lostUid = undefined;

    const keys = Object.keys(annotations).filter((key) => key.startsWith(ENTRY_PREFIX));
    this.#retired = keys.filter((key) => this.own.wrote(key) && key !== this.own.annotation);
    const foreign = new Map<string, ForeignEntry>();
    for (const key of keys.filter((each) => !this.own.wrote(each))) {
      const text = annotations[key] ?? '';
      const known = this.#foreign.get(key);
      foreign.set(
        key,
        known?.text === text ? known : { text, entry: decodeEntry(text), since: now, spent: false },
      );
    }
    this.#foreign = foreign;

    const ours = annotations[this.own.annotation];
    if (ours === undefined ? this.own.intents.length > 0 : ours !== this.#written) this.own.changed = true;
  }

  /** The first replica of a new installation has seen no ledger, and so loses nothing. */
  observeMissing(): void {
    this.#lostUid = this.#uid ?? this.#lostUid;
    this.#uid = undefined;
  }

  /** The annotations that a ledger is created with. */
  opening(): Record<string, string> {
    return this.#lostUid === undefined ? {} : { [LOST]: this.#lostUid };
  }

  /** The other replicas' entries that list no intents. */
  get idle(): ForeignEntry[] {
    return [...this.#foreign.values()].filter(({ entry, spent }) => !spent && entry?.intents.length === 0);
  }

  /** The entries that no one has touched for longer than any write can take. */
  abandoned(now: number): ForeignEntry[] {
    const old = [...this.#foreign.values()].filter(
      ({ since, spent }) => !spent && now - since > INTENT_LIFETIME_MS,
    );
    const idle = old.filter(({ entry }) => entry?.intents.length === 0);
    return idle.length > MAX_IDLE_ENTRIES ? old : old.filter((each) => !idle.includes(each));
  }

  /** Nothing when there is nothing to write. Our minimum versions go along, to cover whatever the patch drops. */
  nextPatch(minVersions: MinVersions, sweep: boolean): Patch | undefined {
    const swept = sweep ? [...this.#foreign].filter(([, { spent }]) => spent).map(([key]) => key) : [];
    const removed = [...this.#retired, ...swept];
    if (!this.own.changed && removed.length === 0 && this.#lostUid === undefined) return undefined;
    this.own.changed = false;
    this.#written = this.own.encode(minVersions);
    const annotations = {
      ...Object.fromEntries(removed.map((key) => [key, null])),
      ...this.opening(),
      [this.own.annotation]: this.#written,
    };
    // The owner of a swept entry may only have been slow, and be writing it again right now.
    return { metadata: swept.length > 0 ? { resourceVersion: this.#version, annotations } : { annotations } };
  }

  patchFailed(mayStillLand: boolean): void {
    this.own.changed = true;
    if (!mayStillLand) return;
    this.#retired = [...this.#retired.slice(-MAX_IDLE_ENTRIES), this.own.annotation];
    this.own.moveOn();
  }
}

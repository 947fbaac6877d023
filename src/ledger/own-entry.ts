import type { MinVersions } from '../cache/cluster-cache.js';
import { encodeEntry, encodeIntent, ENTRY_PREFIX, type Intent } from './format.js';
import type { Submission } from './submission.js';

interface Recorded {
  readonly intent: Intent;
  readonly encoded: string;
  readonly bytes: number;
  /** The address that the review came from. */
  readonly peer: string;
  readonly since: number;
}

const KIB = 1024;
/** An object's annotations hold 256 KiB: room for five busy replicas. */
const ENTRY_BYTES = 48 * KIB;
/** Leaves the API server room for the largest intent, when some other caller has taken all that it can. */
const PEER_BYTES = 30 * KIB;
/** About 25 intents, so that one tenant cannot fill an entry. A lone intent may be larger. */
const NAMESPACE_BYTES = 8 * KIB;
/** For creates that lost their name to another object. They must not crowd out writes that can be stored. */
const PREEMPTED_BYTES = 16 * KIB;

/** This replica's intents, in the order they came. It does no I/O and reads no clock. */
export class OwnEntry {
  readonly #recorded = new Map<string, Recorded>();
  #count = 0;
  #epoch = 0;
  /** Whether the ledger may differ from this list. */
  changed = false;

  constructor(
    private readonly replica: string,
    private readonly isPreempted: (intent: Intent) => boolean,
  ) {}

  get annotation(): string {
    return `${ENTRY_PREFIX}${this.replica}.${this.#epoch}`;
  }

  get intents(): Intent[] {
    return Array.from(this.#recorded.values(), ({ intent }) => intent);
  }

  /** Whether an annotation is ours, or was before. */
  wrote(annotation: string): boolean {
    return annotation.startsWith(`${ENTRY_PREFIX}${this.replica}.`);
  }

  /** After a patch with an unknown outcome, which could still land on top of a newer one. */
  moveOn(): void {
    this.#epoch++;
  }

  /** The new intent or, when there is no room, the time at which the newest of those in its way came. */
  add({ item, before, peer }: Submission, now: number): Intent | { fullSince: number } {
    const intent = { id: `${this.replica}.${this.#count++}`, item, replaces: before?.version };
    const encoded = encodeIntent(intent);
    const bytes = Buffer.byteLength(encoded) + 1;
    const pending = [...this.#recorded.values()].filter((each) => !this.isPreempted(each.intent));
    const fromPeer = pending.filter((each) => each.peer === peer);
    const neighbours = fromPeer.filter((each) => each.intent.item.namespace === item.namespace);
    if (neighbours.length > 0 && sizeOf(neighbours) + bytes > NAMESPACE_BYTES) return fullOf(neighbours);
    if (sizeOf(fromPeer) + bytes > PEER_BYTES) return fullOf(fromPeer);
    if (sizeOf(pending) + bytes > ENTRY_BYTES) return fullOf(pending);

    this.#trimPreempted(Math.min(PREEMPTED_BYTES, ENTRY_BYTES - sizeOf(pending) - bytes));
    this.#recorded.set(intent.id, { intent, encoded, bytes, peer, since: now });
    this.changed = true;
    return intent;
  }

  /** Such a create is stored only if the other object is deleted first, which is least likely for the oldest. */
  #trimPreempted(room: number): void {
    let left = room;
    for (const { intent, bytes } of [...this.#recorded.values()].reverse()) {
      if (this.isPreempted(intent) && (left -= bytes) < 0) this.drop(intent);
    }
  }

  drop({ id }: Intent): void {
    if (this.#recorded.delete(id)) this.changed = true;
  }

  recordedBefore(time: number): Intent[] {
    return [...this.#recorded.values()].filter(({ since }) => since < time).map(({ intent }) => intent);
  }

  encode(minVersions: MinVersions): string {
    return encodeEntry(
      minVersions,
      Array.from(this.#recorded.values(), ({ encoded }) => encoded),
    );
  }
}

function sizeOf(recorded: readonly Recorded[]): number {
  return recorded.reduce((sum, { bytes }) => sum + bytes, 0);
}

function fullOf(recorded: readonly Recorded[]): { fullSince: number } {
  return { fullSince: recorded.at(-1)?.since ?? -Infinity };
}

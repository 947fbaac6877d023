import type { MinVersions } from '../cache/cluster-cache.js';
import type { Item } from '../model/objects.js';
import { encodeEntry, encodeIntent, ENTRY_PREFIX, type Intent } from './format.js';

interface Recorded {
  readonly intent: Intent;
  readonly encoded: string;
  readonly bytes: number;
  readonly since: number;
}

/** An object's annotations hold 256 KiB: room for five busy replicas. */
const ENTRY_BYTES = 48 * 1024;
/** About 25 intents, so that one tenant cannot fill an entry. A lone intent may be larger. */
const NAMESPACE_BYTES = 8 * 1024;

/** This replica's intents, in the order they came. It does no I/O and reads no clock. */
export class OwnEntry {
  readonly #recorded = new Map<string, Recorded>();
  #count = 0;
  #epoch = 0;
  /** Whether the ledger may differ from this list. */
  changed = false;

  constructor(private readonly replica: string) {}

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
  add(item: Item, replaces: string | undefined, now: number): Intent | { fullSince: number } {
    const intent = { id: `${this.replica}.${this.#count++}`, item, replaces };
    const encoded = encodeIntent(intent);
    const bytes = Buffer.byteLength(encoded) + 1;
    const all = [...this.#recorded.values()];
    const neighbours = all.filter(({ intent: other }) => other.item.namespace === item.namespace);
    if (neighbours.length > 0 && sizeOf(neighbours) + bytes > NAMESPACE_BYTES) return fullOf(neighbours);
    if (sizeOf(all) + bytes > ENTRY_BYTES) return fullOf(all);
    this.#recorded.set(intent.id, { intent, encoded, bytes, since: now });
    this.changed = true;
    return intent;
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

import type { Floors } from '../../cache/cluster-cache.js';
import type { Item } from '../../rules/item.js';
import { encodeIntent, encodeSheet, SHEET_PREFIX, type Intent } from './format.js';

interface Entry {
  readonly intent: Intent;
  readonly encoded: string;
  readonly bytes: number;
  readonly since: number;
}

/** An object's annotations hold 256 KiB: room for five busy replicas. */
const SHEET_BYTES = 48 * 1024;
/** About 25 intents, so that one tenant cannot fill a sheet. A lone intent may be larger. */
const NAMESPACE_BYTES = 8 * 1024;

/** This replica's intents, in the order they came. It does no I/O and reads no clock. */
export class OwnSheet {
  readonly #entries = new Map<string, Entry>();
  #count = 0;
  #epoch = 0;
  /** Whether the ledger may differ from this list. */
  changed = false;

  constructor(private readonly replica: string) {}

  get annotation(): string {
    return `${SHEET_PREFIX}${this.replica}.${this.#epoch}`;
  }

  get intents(): Intent[] {
    return Array.from(this.#entries.values(), ({ intent }) => intent);
  }

  /** Whether an annotation is ours, or was before. */
  wrote(annotation: string): boolean {
    return annotation.startsWith(`${SHEET_PREFIX}${this.replica}.`);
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
    const all = [...this.#entries.values()];
    const neighbours = all.filter((entry) => entry.intent.item.namespace === item.namespace);
    if (neighbours.length > 0 && sizeOf(neighbours) + bytes > NAMESPACE_BYTES) return fullOf(neighbours);
    if (sizeOf(all) + bytes > SHEET_BYTES) return fullOf(all);
    this.#entries.set(intent.id, { intent, encoded, bytes, since: now });
    this.changed = true;
    return intent;
  }

  drop({ id }: Intent): void {
    if (this.#entries.delete(id)) this.changed = true;
  }

  recordedBefore(time: number): Intent[] {
    return [...this.#entries.values()].filter(({ since }) => since < time).map(({ intent }) => intent);
  }

  encode(floors: Floors): string {
    return encodeSheet(
      floors,
      Array.from(this.#entries.values(), ({ encoded }) => encoded),
    );
  }
}

function sizeOf(entries: readonly Entry[]): number {
  return entries.reduce((sum, { bytes }) => sum + bytes, 0);
}

function fullOf(entries: readonly Entry[]): { fullSince: number } {
  return { fullSince: entries.at(-1)?.since ?? -Infinity };
}

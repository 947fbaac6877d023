/** A map of sets. Most keys hold one value, which is stored bare: a Set would cost ten times the memory. */
export class MultiMap<V extends object> {
  readonly #values = new Map<string, V | Set<V>>();

  /** The number of keys. */
  get size(): number {
    return this.#values.size;
  }

  keys(): Iterable<string> {
    return this.#values.keys();
  }

  get(key: string): Iterable<V> {
    const held = this.#values.get(key);
    if (held === undefined) return [];
    return held instanceof Set ? held : [held];
  }

  count(key: string): number {
    const held = this.#values.get(key);
    if (held === undefined) return 0;
    return held instanceof Set ? held.size : 1;
  }

  add(key: string, value: V): void {
    const held = this.#values.get(key);
    if (held instanceof Set) held.add(value);
    else this.#values.set(key, held === undefined ? value : new Set([held, value]));
  }

  delete(key: string, value: V): void {
    const held = this.#values.get(key);
    const emptied = held instanceof Set ? held.delete(value) && held.size === 0 : held === value;
    if (emptied) this.#values.delete(key);
  }
}

/** The first `limit` values that pass, without reading further. */
export function take<T>(values: Iterable<T>, limit: number, passes: (value: T) => boolean = () => true): T[] {
  const taken: T[] = [];
  for (const value of values) {
    if (passes(value) && taken.push(value) === limit) break;
  }
  return taken;
}

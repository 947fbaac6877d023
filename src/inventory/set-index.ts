import { includesAll } from '../syntax/selector.js';
import { MultiMap } from './multimap.js';

export interface TermSet {
  readonly terms: readonly string[];
}

/** Finds the stored sets that contain a given set, or lie within it, by way of their rarest terms. */
export class SetIndex<T extends TermSet> {
  readonly #byTerm = new MultiMap<T>();
  /**
   * Each set once, under the term that was rarest when it came. A subset's anchor is among the query's
   * terms, and a term that everyone shares anchors next to nothing.
   */
  readonly #byAnchor = new MultiMap<T>();

  get isEmpty(): boolean {
    return this.#byAnchor.size === 0;
  }

  add(set: T): void {
    this.#byAnchor.add(this.#rarest(set.terms), set);
    for (const term of set.terms) this.#byTerm.add(term, set);
  }

  delete(set: T): void {
    this.#byAnchor.delete('', set);
    for (const term of set.terms) {
      this.#byAnchor.delete(term, set);
      this.#byTerm.delete(term, set);
    }
  }

  /** The sets that have no term outside `terms`. */
  *within(terms: readonly string[]): Generator<T> {
    yield* this.#byAnchor.get('');
    for (const term of terms) {
      for (const set of this.#byAnchor.get(term)) if (includesAll(terms, set.terms)) yield set;
    }
  }

  /** The sets that have all of `terms`, taken from `among` when it is given. */
  *containing(terms: readonly string[], among?: ReadonlySet<T>): Generator<T> {
    for (const set of this.#candidates(terms, among)) {
      if (includesAll(set.terms, terms) && (!among || among.has(set))) yield set;
    }
  }

  #candidates(terms: readonly string[], among: ReadonlySet<T> | undefined): Iterable<T> {
    if (terms.length === 0) return among ?? this.#all();
    const rarest = this.#rarest(terms);
    return among && among.size < this.#byTerm.count(rarest) ? among : this.#byTerm.get(rarest);
  }

  *#all(): Generator<T> {
    for (const anchor of this.#byAnchor.keys()) yield* this.#byAnchor.get(anchor);
  }

  #rarest(terms: readonly string[]): string {
    let rarest = '';
    let fewest = Infinity;
    for (const term of terms) {
      const count = this.#byTerm.count(term);
      if (count < fewest) {
        rarest = term;
        fewest = count;
      }
    }
    return rarest;
  }
}

import type { Selecting } from '../model/binding/identity.js';
import { relate, type Selection } from '../model/binding/selection.js';
import { includesAll, slotOf } from '../syntax/selector.js';
import { MultiMap, take } from './multimap.js';
import { SetIndex } from './set-index.js';

/** Selections that constrain the same things, such as one label key and the container's name. */
interface Shape {
  slots: string[];
  members: Set<Selection>;
}

/** Real namespaces have a handful. The bound can cost a `PossibleOverlap` warning, never a denial. */
const MAX_SHAPES = 256;

/** The PerObjective bindings of one namespace, by what they select. */
export class SelectionIndex {
  readonly #byFingerprint = new MultiMap<Selecting>();
  /** One selection for each fingerprint, so that a large collision is compared once. */
  readonly #distinct = new Map<string, Selection>();
  readonly #sets = new SetIndex<Selection>();
  readonly #shapes = new Map<string, Shape>();

  get isEmpty(): boolean {
    return this.#distinct.size === 0;
  }

  add(identity: Selecting): void {
    const { selection } = identity;
    this.#byFingerprint.add(selection.fingerprint, identity);
    if (this.#distinct.has(selection.fingerprint)) return;
    this.#distinct.set(selection.fingerprint, selection);
    this.#sets.add(selection);
    if (!selection.podLabels) return;
    const slots = selection.terms.map(slotOf);
    const key = slots.join('\n');
    const shape = this.#shapes.get(key) ?? { slots, members: new Set() };
    shape.members.add(selection);
    this.#shapes.set(key, shape);
  }

  delete(identity: Selecting): void {
    const { fingerprint } = identity.selection;
    this.#byFingerprint.delete(fingerprint, identity);
    const selection = this.#distinct.get(fingerprint);
    if (!selection || this.#byFingerprint.count(fingerprint) > 0) return;
    this.#distinct.delete(fingerprint);
    this.#sets.delete(selection);
    const key = selection.terms.map(slotOf).join('\n');
    const members = this.#shapes.get(key)?.members;
    if (members?.delete(selection) && members.size === 0) this.#shapes.delete(key);
  }

  /** The bindings with this fingerprint. */
  colliding({ fingerprint }: Selection): Iterable<Selecting> {
    return this.#byFingerprint.get(fingerprint);
  }

  /** The bindings with another fingerprint whose selectors contain these, or lie within them. */
  *overlapping({ fingerprint, terms }: Selection): Generator<Selecting> {
    for (const wider of this.#sets.within(terms)) {
      if (wider.fingerprint !== fingerprint) yield* this.colliding(wider);
    }
    for (const narrower of this.#sets.containing(terms)) {
      if (narrower.terms.length > terms.length) yield* this.colliding(narrower);
    }
  }

  /** The bindings whose selectors neither contain nor contradict these. */
  *intersecting(selection: Selection): Generator<Selecting> {
    const slots = selection.terms.map(slotOf);
    for (const shape of take(this.#shapes.values(), MAX_SHAPES)) {
      // Between nested shapes, selections that do not contradict contain each other.
      if (includesAll(slots, shape.slots) || includesAll(shape.slots, slots)) continue;
      const theirs = new Set(shape.slots);
      const shared = selection.terms.filter((_term, position) => theirs.has(slots[position] ?? ''));
      for (const other of this.#sets.containing(shared, shape.members)) {
        if (relate(selection, other) === 'PossibleOverlap') yield* this.colliding(other);
      }
    }
  }

  /** The bindings that select at least as much as these selectors. */
  *wider(terms: readonly string[]): Generator<Selecting> {
    for (const selection of this.#sets.within(terms)) yield* this.colliding(selection);
  }

  /** The bindings that select at most as much as these selectors. */
  *narrower(terms: readonly string[]): Generator<Selecting> {
    for (const selection of this.#sets.containing(terms)) yield* this.colliding(selection);
  }
}

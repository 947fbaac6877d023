/** Where something starts and ends in a text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A document, and what its value no longer shows. */
export interface Parsed {
  readonly value: unknown;
  /** The offset of the first key that repeats an earlier one of its map. */
  readonly duplicate: number | undefined;
  /** For a List, where each item is, so that finding a line takes only that item. */
  readonly items: readonly (Span | undefined)[];
}

/** Counted from 1, at `from`. */
export function lineAt(text: string, offset: number, from: number = 0): number {
  let line = 1;
  const part = text.slice(from, offset);
  for (let at = part.indexOf('\n'); at >= 0; at = part.indexOf('\n', at + 1)) line++;
  return line;
}

import type { Bytes } from './bytes.js';
import type { Value } from './value.js';

export interface Template {
  readonly source: string;
  readonly nodes: readonly Node[];
  /** What `define` and `block` have named. */
  readonly definitions: ReadonlyMap<Bytes, readonly Node[]>;
  /** Whether any variable is set with `=`. */
  readonly hasAssignments: boolean;
}

/** `action` is the source of the node, or of the action that opens it. */
export type Node =
  | { readonly type: 'text'; readonly text: Bytes }
  | { readonly type: 'print'; readonly action: string; readonly pipeline: Pipeline }
  | { readonly type: 'template'; readonly action: string; readonly name: Bytes; readonly pipeline?: Pipeline }
  | { readonly type: 'break' | 'continue'; readonly action: string }
  | Block;

export interface Block {
  readonly type: 'if' | 'with' | 'range';
  readonly action: string;
  readonly pipeline: Pipeline;
  readonly body: readonly Node[];
  readonly otherwise: readonly Node[];
}

export interface Pipeline {
  readonly variables: readonly string[];
  /** Whether the variables are set with `=`, and not declared with `:=`. */
  readonly assigns: boolean;
  readonly commands: readonly Command[];
}

export type Command = readonly [Operand, ...Operand[]];

/** A term, and the fields that are taken from it: `.A.B` is the dot with two. */
export type Operand = Term & { readonly fields: readonly string[] };

export type Term =
  | { readonly type: 'dot' | 'nil' }
  /** An integer that overflows has no value. */
  | { readonly type: 'literal'; readonly value: Value | undefined }
  | { readonly type: 'variable' | 'function'; readonly name: string }
  | { readonly type: 'pipeline'; readonly pipeline: Pipeline };

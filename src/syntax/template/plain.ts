import { toText, type Bytes } from './bytes.js';
import type { Node, Operand } from './tree.js';

function chainOf({ type, fields }: Operand): readonly string[] | undefined {
  return type === 'dot' && fields.length > 0 ? fields : undefined;
}

/** The path that an action prints, when it is as plain as `{{ .A.B }}` or `{{ index .A "b" }}`. */
export function plainPath(node: Node): readonly string[] | undefined {
  if (node.type !== 'print' || node.pipeline.variables.length > 0) return undefined;
  const [command, ...piped] = node.pipeline.commands;
  if (!command || piped.length > 0) return undefined;
  const [first, map, key, ...more] = command;
  if (!map) return chainOf(first);
  const isIndex = first.type === 'function' && first.name === 'index' && first.fields.length === 0;
  if (!isIndex || more.length > 0 || key?.type !== 'literal' || key.value?.type.kind !== 'string') {
    return undefined;
  }
  return chainOf(map)?.concat(toText(key.value.data as Bytes));
}

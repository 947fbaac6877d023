/**
 * `parse` and `execute` are errors that Go reports too. `limit` is ours: the template is too large or too slow
 * to follow, which proves nothing about it.
 */
export type FaultCode = 'parse' | 'execute' | 'limit';

export interface Fault {
  readonly code: FaultCode;
  /** A clause, such as `function "lower" is not defined`. */
  readonly reason: string;
  /** The action at fault, braces included. */
  readonly action: string;
  /** For a field that does not exist: its name, and what the struct has instead. */
  readonly missing?: MissingField | undefined;
}

export interface MissingField {
  readonly name: string;
  readonly struct: string;
  readonly known: readonly string[];
}

/** Unwinds the parser or the evaluator. It is no `Error`, whose stack trace would cost more than a rendering. */
export class Stop {
  action: string | undefined;

  constructor(
    readonly code: FaultCode,
    readonly reason: string,
    readonly missing?: MissingField,
  ) {}
}

export function fail(reason: string, missing?: MissingField): never {
  throw new Stop('execute', reason, missing);
}

export function reject(reason: string): never {
  throw new Stop('parse', reason);
}

export function giveUp(reason: string): never {
  throw new Stop('limit', reason);
}

export function toFault(stop: unknown, action: string): Fault {
  if (!(stop instanceof Stop)) throw stop;
  return { code: stop.code, reason: stop.reason, action: stop.action ?? action, missing: stop.missing };
}

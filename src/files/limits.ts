const MIB = 1024 * 1024;

export const MAX_FILE_BYTES = 256 * MIB;
/** One YAML document is parsed whole, at about ten times its size in memory. */
export const MAX_DOCUMENT_LENGTH = 64 * MIB;
export const MAX_DEPTH = 100;
/** Values in one object, with its aliases expanded. The API server accepts 3 MiB. */
export const MAX_VALUES = 1_000_000;
/** How many times its own size a document may reach through aliases. kubectl stops at about the same. */
export const MAX_EXPANSION = 100;

export const TOO_DEEP = `is nested more than ${MAX_DEPTH} levels deep.`;

export function inMib(bytes: number): string {
  return `${bytes / MIB} MiB`;
}

/** Input that cannot be read as manifests. */
export class Unreadable extends Error {
  constructor(
    message: string,
    /** Counted from 1, within the text that was being read. */
    readonly line: number = 1,
  ) {
    super(message);
  }
}

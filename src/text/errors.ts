export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  // Node reports a connection that failed on every address without a message.
  return error.message || ((error as NodeJS.ErrnoException).code ?? error.name);
}

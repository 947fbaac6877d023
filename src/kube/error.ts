/** The API server answered, and said no. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    /** How long it asked us to wait. */
    readonly retryAfterMs?: number,
  ) {
    super(message);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}

/** Whether a write certainly did not happen. After a timeout, a reset or a 5xx it still may. */
export function wasRejected(error: unknown): boolean {
  return error instanceof ApiError && error.status < 500;
}

/** For `.catch`: these statuses are no failure. */
export function ignoring(...statuses: number[]): (error: unknown) => undefined {
  return (error) => {
    if (!hasStatus(error, ...statuses)) throw error;
    return undefined;
  };
}

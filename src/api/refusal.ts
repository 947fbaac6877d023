/** Answers that are about the moment, not about the object. A test holds `docs/codes.md` against this list. */
export const REFUSAL_CODES = ['WriteInFlight', 'Unavailable', 'AlreadyExists'] as const;

export type RefusalCode = (typeof REFUSAL_CODES)[number];

export class Refusal extends Error {
  constructor(
    readonly code: RefusalCode,
    message: string,
    /** Whether a kind that fails open may pass all the same. */
    readonly mayFailOpen: boolean = code === 'Unavailable',
  ) {
    super(message);
  }
}

export function unavailable(cause: string, retry: string = 'in a few seconds'): Refusal {
  return new Refusal(
    'Unavailable',
    `svidgate cannot judge this write now (${cause}). Please retry ${retry}.`,
  );
}

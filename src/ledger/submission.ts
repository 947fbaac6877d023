import type { Write } from '../rules/judge-write.js';

/** A write that the API server has put to us. */
export interface Submission extends Write {
  readonly dryRun: boolean;
  /** It is stored when we have no verdict. */
  readonly failsOpen: boolean;
  /** A server-side apply, which storage tries again as an update when its name is taken. */
  readonly isApply: boolean;
  /** The address that the review came from. */
  readonly peer: string;
  /** The caller is a pod, and so may cause no call to the API server. */
  readonly isUntrusted: boolean;
}

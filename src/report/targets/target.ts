import type { Rendered } from '../../model/binding/identity.js';
import type { Policy } from '../../model/policy.js';

export interface TargetInput {
  identities: readonly Rendered[];
  /** With those that `--binding` left out, so that it changes no name. */
  all: readonly Rendered[];
  policy: Policy;
  /** The value of the one flag that the format needs. */
  argument: string;
}

/** Compiles bindings for one system. It throws rather than give something unsafe or unusable. */
export type Target = (input: TargetInput) => { text: string; warning?: string };

export function spiffeIdsOf(identities: readonly Rendered[]): string[] {
  return [...new Set(identities.map(({ spiffeId }) => spiffeId))].sort();
}

/** For the systems whose objects trust exactly one subject. */
export function onlyIdentity(identities: readonly Rendered[], what: string): Rendered {
  const [first] = identities;
  const { length } = spiffeIdsOf(identities);
  if (first && length === 1) return first;
  throw new Error(`${what} trusts one SPIFFE ID, and the input has ${length}: choose with --binding NS/NAME`);
}

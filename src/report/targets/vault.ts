import { quote } from '../../text/quote.js';
import { toJson } from '../json.js';
import { onlyIdentity, type Target } from './target.js';

/** A role for Vault's JWT auth method. `bound_subject`, unlike `bound_claims`, is never a glob. */
export const vaultRole: Target = ({ identities, argument: audience }) => {
  if (!/^[^\s*]+$/.test(audience)) {
    throw new Error(`--audience ${quote(audience)} must be one word, without a wildcard`);
  }
  const { spiffeId } = onlyIdentity(identities, 'a Vault role');
  return {
    text: toJson({
      role_type: 'jwt',
      user_claim: 'sub',
      bound_audiences: [audience],
      bound_subject: spiffeId,
    }),
  };
};

import { idDigest } from '../../model/binding/output.js';
import { quote } from '../../text/quote.js';
import { toJson } from '../json.js';
import { onlyIdentity, type Target } from './target.js';

const MAX_VALUE = 600;
const MAX_NAME = 120;

/** A federated identity credential for Microsoft Entra. */
export const entraCredential: Target = ({ identities, argument: issuer }) => {
  if (!/^https:\/\/[^\s*?#]+$/.test(issuer) || !URL.canParse(issuer)) {
    throw new Error(
      `--issuer ${quote(issuer)} must be the https URL of SPIRE's OIDC provider, without a wildcard`,
    );
  }
  if (issuer.length > MAX_VALUE) {
    throw new Error(`--issuer is longer than Entra's limit of ${MAX_VALUE} characters`);
  }
  const { binding, spiffeId: subject } = onlyIdentity(identities, 'an Entra credential');
  const suffix = `-${idDigest(subject)}`;
  const name = binding.key.replace(/[./]/g, '-').slice(0, MAX_NAME - suffix.length) + suffix;
  return { text: toJson({ name, issuer, subject, audiences: ['api://AzureADTokenExchange'] }) };
};

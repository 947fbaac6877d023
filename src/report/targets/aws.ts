import { quote } from '../../text/quote.js';
import { toJson } from '../json.js';
import { spiffeIdsOf, type Target } from './target.js';

/** `ArnEquals` honours `*` and `?`, so nothing but a whole ARN may pass. */
const TRUST_ANCHOR =
  /^arn:aws(?:-[a-z]+)*:rolesanywhere:[a-z0-9-]+:\d{12}:trust-anchor\/[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** IAM's quota for a trust policy, whitespace aside: by default, and at most. */
const DEFAULT_QUOTA = 2048;
const MAX_QUOTA = 8192;

/** An IAM Roles Anywhere trust policy. Its tags hold 256 characters, which is more than any ID of ours. */
export const awsTrustPolicy: Target = ({ identities, argument: arn }) => {
  if (!TRUST_ANCHOR.test(arn)) {
    const problem = /[*?]/.test(arn) ? 'has a wildcard' : 'is malformed';
    throw new Error(
      `--trust-anchor-arn ${quote(arn)} ${problem}: expected arn:aws:rolesanywhere:REGION:ACCOUNT:trust-anchor/UUID`,
    );
  }
  const policy = {
    Version: '2012-10-17',
    Statement: [
      {
        Effect: 'Allow',
        Principal: { Service: 'rolesanywhere.amazonaws.com' },
        Action: ['sts:AssumeRole', 'sts:TagSession', 'sts:SetSourceIdentity'],
        Condition: {
          StringEquals: { 'aws:PrincipalTag/x509SAN/URI': spiffeIdsOf(identities) },
          ArnEquals: { 'aws:SourceArn': arn },
        },
      },
    ],
  };
  const { length } = JSON.stringify(policy);
  const size = `the policy has ${length} characters`;
  if (length > MAX_QUOTA) {
    throw new Error(`${size}, and IAM allows at most ${MAX_QUOTA}: split it with --binding`);
  }
  const warning = `${size}, over IAM's default quota of ${DEFAULT_QUOTA}: raise it, or split the policy with --binding`;
  return { text: toJson(policy), ...(length > DEFAULT_QUOTA && { warning }) };
};

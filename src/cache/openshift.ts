import { OPENSHIFT_MANAGERS } from '../api/resources.js';
import type { KubeClient } from '../kube/client.js';
import { ignoring } from '../kube/error.js';
import type { Policy } from '../model/policy.js';
import { quote } from '../text/quote.js';

/** The only class that the operator's controller manager watches. */
const OPERATOR_CLASS = 'zero-trust-workload-identity-manager-spire';

/**
 * Fills in the trust domain and class from OpenShift's Zero Trust Workload Identity Manager, when it is
 * installed and we may read it. Both are immutable there, so one read is enough.
 */
export async function withOpenShiftDefaults(
  policy: Policy,
  client: KubeClient,
  warn: (message: string) => void,
  signal?: AbortSignal,
): Promise<Policy> {
  const address = { resource: OPENSHIFT_MANAGERS, namespace: '', name: 'cluster' };
  const manager = await client.get<{ spec?: { trustDomain?: string } }>(address, signal).catch(ignoring(403));
  if (!manager) return policy;

  function choose(flag: string, ours: string | undefined, theirs: string | undefined): string | undefined {
    if (ours !== undefined && theirs !== undefined && ours !== theirs) {
      warn(`${flag} is ${quote(ours)}, but OpenShift's operator uses ${quote(theirs)}; the flag wins`);
    }
    return ours ?? theirs;
  }
  return {
    ...policy,
    trustDomain: choose('--trust-domain', policy.trustDomain, manager.spec?.trustDomain),
    className: choose('--clusterspiffeid-class-name', policy.className, OPERATOR_CLASS),
  };
}

import type { Path } from '../../api/schema.js';
import type { Registration } from '../../model/clusterspiffeid/registration.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { parseTemplate } from '../../syntax/template.js';
import { quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

const META = words(`
  Name GenerateName Namespace SelfLink UID ResourceVersion Generation CreationTimestamp DeletionTimestamp
  DeletionGracePeriodSeconds Labels Annotations OwnerReferences Finalizers ManagedFields`);

/** The data that SPIRE's controller gives to templates: Go field names, as of Kubernetes 1.36. */
const FIELDS = new Map<string, string[]>([
  ['TrustDomain', []],
  ['ClusterName', []],
  ['ClusterDomain', []],
  ['PodMeta', META],
  ['NodeMeta', META],
  ['NodeSpec', words('PodCIDR PodCIDRs ProviderID Unschedulable Taints ConfigSource DoNotUseExternalID')],
  [
    'PodSpec',
    words(`
      Volumes InitContainers Containers EphemeralContainers RestartPolicy TerminationGracePeriodSeconds
      ActiveDeadlineSeconds DNSPolicy NodeSelector ServiceAccountName DeprecatedServiceAccount
      AutomountServiceAccountToken NodeName HostNetwork HostPID HostIPC ShareProcessNamespace SecurityContext
      ImagePullSecrets Hostname Subdomain Affinity SchedulerName Tolerations HostAliases PriorityClassName
      Priority DNSConfig ReadinessGates RuntimeClassName EnableServiceLinks PreemptionPolicy Overhead
      TopologySpreadConstraints SetHostnameAsFQDN OS HostUsers SchedulingGates ResourceClaims Resources
      HostnameOverride SchedulingGroup WorkloadRef`),
  ],
]);

/** A template can call the methods of these structs as if they were fields. */
const METHOD = /^(?:Get[A-Z]\w*|DeepCopy|String|Size)$/;

export function invalidTemplate({ item, spec }: Registration): Problem[] {
  const problems: Problem[] = [];
  function inspect(template: string, ...field: Path): void {
    const complaint = templateComplaint(template);
    if (complaint) problems.push(fieldProblem('InvalidTemplate', item, ['spec', ...field], complaint));
  }
  inspect(spec.spiffeIDTemplate, 'spiffeIDTemplate');
  for (const list of ['workloadSelectorTemplates', 'dnsNameTemplates'] as const) {
    spec[list]?.forEach((template, position) => inspect(template, list, position));
  }
  return problems;
}

function templateComplaint(template: string): string | undefined {
  // Inside `with`, `range` or `if`, a field may mean something else or never be read.
  let unconditional = true;
  for (const part of parseTemplate(template)) {
    if (part.type === 'unclosed') return `never closes ${quote(part.source)}. Add "}}".`;
    if (part.type === 'other') unconditional = false;
    const fix = part.type === 'field' && unconditional ? fixFor(part.path) : undefined;
    if (part.type === 'field' && fix !== undefined) {
      return `uses ${quote(part.source)}, which SPIRE's template data lacks, so no pod gets this identity.${fix}`;
    }
  }
  return undefined;
}

/** Nothing when the field exists. */
function fixFor([root = '', field]: readonly string[]): string | undefined {
  const fields = FIELDS.get(root);
  if (fields && (field === undefined || fields.includes(field) || METHOD.test(field))) return undefined;
  const elsewhere = [...FIELDS].find(([, names]) => field !== undefined && names.includes(field));
  if (elsewhere) return ` Did you mean ".${elsewhere[0]}.${field}"?`;
  if (fields) return suggest(field ?? '', fields) || ` Use a Go field name of .${root}.`;
  return suggest(root, FIELDS.keys()) || ` Start from one of ${[...FIELDS.keys()].join(', ')}.`;
}

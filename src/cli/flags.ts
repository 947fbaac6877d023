import { InvalidArgumentError, Option } from 'commander';
import { renderTemplate, TEMPLATE_FIELDS, type TemplateData } from '../model/binding/templates.js';
import type { Policy } from '../model/policy.js';
import { isDnsLabel } from '../syntax/names.js';
import { isTrustDomain } from '../syntax/spiffe-id.js';

// The flags that several commands share, and the parsers of flag values.

export interface PolicyFlags {
  trustDomain?: string;
  clusterspiffeidClassName?: string;
  overlap: 'deny' | 'warn';
  onCollision: 'revoke-all' | 'keep-incumbent';
  spiffeIdPrefix?: string;
}

export interface EnforcementFlags {
  enforcement: 'deny' | 'warn';
  defaultClassName?: boolean;
}

export interface ClusterFlags {
  cluster?: boolean;
  kubeconfig?: string;
  context?: string;
}

export function toPolicy({
  trustDomain,
  clusterspiffeidClassName,
  overlap,
  onCollision,
  spiffeIdPrefix,
}: PolicyFlags): Policy {
  return { trustDomain, className: clusterspiffeidClassName, overlap, onCollision, spiffeIdPrefix };
}

/** The class that `--default-class-name` gives out. */
export function defaultClass(
  { defaultClassName }: EnforcementFlags,
  { className }: Policy,
): string | undefined {
  if (defaultClassName && !className) {
    throw new Error('--default-class-name needs --clusterspiffeid-class-name');
  }
  return defaultClassName ? className : undefined;
}

export function policyOptions(): Option[] {
  return [
    new Option('--trust-domain <domain>', 'SPIFFE trust domain').argParser(
      checked(isTrustDomain, 'Use a-z, 0-9, ".", "_" and "-", without spiffe://.'),
    ),
    new Option('--clusterspiffeid-class-name <class>', "class that SPIRE's controller manager watches"),
    choice('--overlap <action>', 'what an overlap gets', ['deny', 'warn']),
    choice('--on-collision <policy>', 'who loses an identity in a stored collision', [
      'revoke-all',
      'keep-incumbent',
    ]),
    new Option(
      '--spiffe-id-prefix <template>',
      'path that custom IDs must stay under (default: "/ns/{{ .Namespace }}/")',
    ).argParser(parsePrefix),
  ];
}

export function enforcementOptions(): Option[] {
  return [
    choice('--enforcement <action>', 'warn turns every error into a warning', ['deny', 'warn']),
    new Option('--default-class-name', 'give our class to ClusterSPIFFEIDs that have none'),
  ];
}

export function clusterOptions(): Option[] {
  return [
    new Option('--cluster', 'lay the files over the live cluster, read-only'),
    new Option('--kubeconfig <file>', 'instead of $KUBECONFIG or ~/.kube/config'),
    new Option('--context <name>', 'instead of the current context'),
  ];
}

export function namespaceOption(description: string, fallback: string): Option {
  return new Option('-n, --namespace <name>', description)
    .default(fallback)
    .argParser(checked(isDnsLabel, 'It is no namespace name.'));
}

export function fileNamespaceOption(): Option {
  return namespaceOption("of objects that name none; with a cluster, the context's by default", 'default');
}

/** The first choice is the default. */
export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices).default(choices[0]);
}

export function checked(isValid: (value: string) => boolean, advice: string): (value: string) => string {
  return (value) => {
    if (!isValid(value)) throw new InvalidArgumentError(advice);
    return value;
  };
}

export const parseBindingKey = checked((value) => /^[^/]+\/[^/]+$/.test(value), 'Write NAMESPACE/NAME.');

export function parsePort(value: string): number {
  if (!/^\d+$/.test(value) || Number(value) > 65_535) {
    throw new InvalidArgumentError('Use a number from 0 to 65535.');
  }
  return Number(value);
}

/** In milliseconds. */
export function parseDelay(value: string): number {
  const [, amount, unit] = /^(\d{1,6}(?:\.\d+)?)(ms|s)?$/.exec(value) ?? [];
  if (amount === undefined) {
    throw new InvalidArgumentError('Use seconds, such as 5 or 5s, or milliseconds, such as 500ms.');
  }
  return Number(amount) * (unit === 'ms' ? 1 : 1000);
}

function parsePrefix(value: string): string {
  const sample = Object.fromEntries(TEMPLATE_FIELDS.map((field) => [field, 'x'])) as TemplateData;
  const { text, complaint } = renderTemplate(value, sample);
  if (complaint !== undefined) throw new InvalidArgumentError(`It ${complaint}`);
  if (!/^(?:spiffe:\/\/[^/]+)?\//.test(text)) {
    throw new InvalidArgumentError('Start it with "/" or "spiffe://DOMAIN/".');
  }
  return value;
}

import { Option } from 'commander';
import { isDnsLabel } from '../../syntax/names.js';
import { controllerConfigOption } from '../controller-config.js';
import type { Definition } from '../definition.js';
import {
  checked,
  choice,
  enforcementOptions,
  namespaceOption,
  parseDelay,
  parsePort,
  policyOptions,
} from '../flags.js';

export const SERVE: Definition = {
  name: 'serve',
  description: 'run the webhook and the reconciler; every flag has a SVIDGATE_* variable',
  settings: [...serveOptions(), controllerConfigOption(), ...policyOptions(), ...enforcementOptions()],
  examples: ['serve --state examples', 'serve --kubeconfig ./kubeconfig --trust-domain example.org'],
  run: async (flags) => (await import('./serve.js')).serve(flags),
};

function serveOptions(): Option[] {
  const given = checked((value) => value !== '', 'It is empty.');
  return [
    new Option('--state <path>', 'serve manifests from disk, with no cluster').argParser(given),
    new Option('--kubeconfig <file>', 'needed outside a pod'),
    namespaceOption("svidgate's own namespace", 'svidgate-system'),
    new Option(
      '--host <address>',
      'where to listen (default: every IPv4 and IPv6 address, or 127.0.0.1 with --state)',
    ).argParser(given),
    new Option('--port <number>', 'HTTPS port of the webhook').default(9443).argParser(parsePort),
    new Option('--health-port <number>', 'HTTP port of probes and metrics')
      .default(8081)
      .argParser(parsePort),
    new Option('--tls-dir <folder>', 'serve tls.crt and tls.key from here, instead of making them').argParser(
      given,
    ),
    new Option('--inject-ca-file <file>', 'with --tls-dir: keep caBundle in step with this file').argParser(
      given,
    ),
    new Option('--client-ca <file>', 'demand a client certificate from this CA').argParser(given),
    new Option('--client-id <id>', 'and that it has this common name or SPIFFE ID').argParser(given),
    new Option('--trusted-namespaces <names>', 'whose pods may call for the API server; commas between, or *')
      .default(['kube-system'], 'kube-system')
      .argParser(parseNamespaces),
    new Option('--no-reconcile', 'run only the webhook, without the reconciler'),
    new Option('--fail-closed', 'refuse pools and objectives too when they cannot be judged'),
    new Option(
      '--shutdown-delay <time>',
      'keep serving after SIGTERM (default: 5s, or 0 with --state)',
    ).argParser(parseDelay),
    choice('--log-level <level>', 'audit lines are written at every level', [
      'info',
      'debug',
      'warn',
      'error',
    ]),
  ];
}

function parseNamespaces(value: string): string[] {
  const check = checked(
    (name) => name === '*' || isDnsLabel(name),
    'List namespace names with commas between, or *.',
  );
  return value
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(check);
}

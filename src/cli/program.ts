import { Command, Option } from 'commander';
import { printable } from '../rules/text.js';
import { applyEnvironment } from './environment.js';
import {
  checked,
  choice,
  clusterOptions,
  enforcementOptions,
  namespaceOption,
  parseBindingKey,
  parseDelay,
  parsePort,
  policyOptions,
} from './flags.js';
import { VERSION } from './version.js';

interface Definition {
  description: string;
  /** Flags that also have a variable. */
  settings: Option[];
  options?: Option[];
  examples: string[];
}

const FILE_NAMESPACE = 'namespace of objects that name none';

/** Each command is imported when it runs, so that `check` never pays for the server or the Kubernetes client. */
export function createProgram(): Command {
  const program = new Command('svidgate')
    .description('Refuses colliding SPIFFE identities before Kubernetes stores them.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      outputError: (text, write) =>
        write(
          `svidgate: ${printable(
            text
              .replace(/^error: /, '')
              .trim()
              .replace('\n(Did', ' (Did'),
          )}\n`,
        ),
    })
    .addHelpText(
      'after',
      examples(['serve --state examples', 'check deploy/', 'explain llm/chat', 'help check']),
    );

  function define(
    name: string,
    { description, settings, options = [], examples: lines }: Definition,
  ): Command {
    const command = program.command(name).description(description).addHelpText('after', examples(lines));
    for (const option of [...options, ...settings]) command.addOption(option);
    return command.hook('preAction', () => applyEnvironment(command, settings, process.env));
  }

  define('serve', {
    description: 'run the webhook and the reconciler; every flag has a SVIDGATE_* variable',
    settings: [...serveOptions(), ...policyOptions(), ...enforcementOptions()],
    examples: ['serve --state examples', 'serve --kubeconfig ./kubeconfig --trust-domain example.org'],
  }).action(async (flags) => (await import('./serve.js')).serve(flags));

  define('check', {
    description: 'judge manifests together; exits 0 when clean, 1 on errors, 2 when it could not check',
    settings: [...policyOptions(), ...enforcementOptions()],
    options: [
      choice('-o, --output <format>', 'how to report', ['text', 'json', 'sarif', 'github']),
      new Option('--strict', 'fail on warnings too'),
      namespaceOption(FILE_NAMESPACE, 'default'),
      ...clusterOptions(),
    ],
    examples: ['check deploy/', 'check --cluster --strict -o github deploy/', 'check --cluster'],
  })
    .argument('[path...]', 'files and folders; - is standard input')
    .action(async (paths, flags) => (await import('./check.js')).check(paths, flags));

  define('explain', {
    description: 'show what one binding selects, and why a pod does or does not get its identity',
    settings: policyOptions(),
    options: [
      choice('-o, --output <format>', 'how to report', ['text', 'json']),
      namespaceOption(FILE_NAMESPACE, 'default'),
      ...clusterOptions(),
    ],
    examples: ['explain llm/chat', 'explain llm/chat examples --trust-domain example.org'],
  })
    .argument('<namespace/name>', 'the binding', parseBindingKey)
    .argument('[path...]', 'files and folders; without any, the cluster')
    .action(async (key, paths, flags) => (await import('./explain.js')).explainBinding(key, paths, flags));

  define('render', {
    description: 'print what the bindings compile to',
    settings: policyOptions(),
    options: renderOptions(),
    examples: [
      'render examples --trust-domain example.org',
      'render examples --trust-domain example.org --binding llm/chat --format vault-role --audience vault',
    ],
  })
    .argument('<path...>', 'files and folders; - is standard input')
    .action(async (paths, flags) => (await import('./render.js')).render(paths, flags));

  return program;
}

function serveOptions(): Option[] {
  const given = checked((value) => value !== '', 'It is empty.');
  return [
    new Option('--state <path>', 'serve manifests from disk, with no cluster').argParser(given),
    new Option('--kubeconfig <file>', 'needed outside a pod'),
    namespaceOption("svidgate's own namespace", 'svidgate-system'),
    new Option('--host <address>', 'where to listen (default: 0.0.0.0, or 127.0.0.1 with --state)').argParser(
      given,
    ),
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
    new Option('--no-reconcile', 'be the gate alone, beside a running kleym'),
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

function renderOptions(): Option[] {
  const formats = ['clusterspiffeid', 'spire-entries', 'aws-trust-policy', 'vault-role', 'entra-credential'];
  return [
    choice('--format <format>', 'what to print', formats),
    new Option('--binding <namespace/name>', 'only this binding').argParser(parseBindingKey),
    new Option('--parent-id <id>', 'for spire-entries: SPIFFE ID of the agent or node alias'),
    new Option('--trust-anchor-arn <arn>', 'for aws-trust-policy'),
    new Option('--audience <name>', 'for vault-role'),
    new Option('--issuer <url>', "for entra-credential: SPIRE's OIDC provider"),
    namespaceOption(FILE_NAMESPACE, 'default'),
  ];
}

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  svidgate ${line}`).join('\n')}`;
}

import { Argument, Option } from 'commander';
import { excludeOption, type Definition } from '../definition.js';
import { choice, fileNamespaceOption, parseBindingKey, policyOptions } from '../flags.js';

export const RENDER: Definition = {
  name: 'render',
  description: 'print what the bindings compile to',
  positionals: [new Argument('<path...>', 'files and folders; - is standard input')],
  options: renderOptions(),
  settings: policyOptions(),
  examples: [
    'render examples --trust-domain example.org',
    'render examples --trust-domain example.org --binding llm/chat --format vault-role --audience vault',
  ],
  run: async (paths, flags) => (await import('./render.js')).render(paths, flags),
};

function renderOptions(): Option[] {
  const formats = ['clusterspiffeid', 'spire-entries', 'aws-trust-policy', 'vault-role', 'entra-credential'];
  return [
    choice('-o, --format <format>', 'what to print', formats),
    new Option('--binding <namespace/name>', 'only this binding').argParser(parseBindingKey),
    new Option('--parent-id <id>', 'for spire-entries: SPIFFE ID of the agent or node alias'),
    new Option('--trust-anchor-arn <arn>', 'for aws-trust-policy'),
    new Option('--audience <name>', 'for vault-role'),
    new Option('--issuer <url>', "for entra-credential: SPIRE's OIDC provider"),
    excludeOption(),
    fileNamespaceOption(),
  ];
}

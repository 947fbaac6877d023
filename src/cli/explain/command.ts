import { Argument } from 'commander';
import { controllerConfigOption } from '../controller-config.js';
import { excludeOption, type Definition } from '../definition.js';
import { checked, choice, clusterOptions, namespaceOption, policyOptions } from '../flags.js';

export const EXPLAIN: Definition = {
  name: 'explain',
  description: 'show what a binding selects, or why the containers of a pod have which identities',
  positionals: [
    new Argument('<name>', 'a binding, as NAMESPACE/NAME or as NAME with -n; or pod/NAME').argParser(
      checked((value) => /^(?:[^/]+\/)?[^/]+$/.test(value), 'Write NAMESPACE/NAME, NAME or pod/NAME.'),
    ),
    new Argument('[path...]', 'files and folders; without any, the cluster'),
  ],
  options: [
    choice('-o, --output <format>', 'how to report', ['text', 'json']),
    excludeOption(),
    namespaceOption('namespace of NAME, and of objects that name none', 'default'),
    ...clusterOptions(),
  ],
  settings: [...policyOptions(), controllerConfigOption()],
  examples: [
    'explain llm/chat',
    'explain pod/vllm-0 -n llm',
    'explain llm/chat examples --trust-domain example.org',
  ],
  run: async (name, paths, flags) => (await import('./explain.js')).explainOne(name, paths, flags),
};

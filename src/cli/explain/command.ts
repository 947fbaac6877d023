import { Argument } from 'commander';
import type { Definition } from '../definition.js';
import { choice, clusterOptions, fileNamespaceOption, parseBindingKey, policyOptions } from '../flags.js';

export const EXPLAIN: Definition = {
  name: 'explain',
  description: 'show what one binding selects, and why a pod does or does not get its identity',
  positionals: [
    new Argument('<namespace/name>', 'the binding').argParser(parseBindingKey),
    new Argument('[path...]', 'files and folders; without any, the cluster'),
  ],
  options: [
    choice('-o, --output <format>', 'how to report', ['text', 'json']),
    fileNamespaceOption(),
    ...clusterOptions(),
  ],
  settings: policyOptions(),
  examples: ['explain llm/chat', 'explain llm/chat examples --trust-domain example.org'],
  run: async (key, paths, flags) => (await import('./explain.js')).explainBinding(key, paths, flags),
};

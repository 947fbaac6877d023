import { Argument, Option } from 'commander';
import { controllerConfigOption } from '../controller-config.js';
import { excludeOption, type Definition } from '../definition.js';
import { choice, clusterOptions, enforcementOptions, fileNamespaceOption, policyOptions } from '../flags.js';

export const CHECK: Definition = {
  name: 'check',
  description: 'judge manifests together; exits 0 when clean, 1 on errors, 2 when it could not check',
  positionals: [new Argument('[path...]', 'files and folders; - is standard input')],
  options: [
    choice('-o, --output <format>', 'how to report', ['text', 'json', 'sarif', 'github', 'junit']),
    new Option('--strict', 'fail on warnings too'),
    new Option('--render', 'run kustomize and helm on each root, and judge each result alone'),
    excludeOption(),
    fileNamespaceOption(),
    ...clusterOptions(),
  ],
  settings: [...policyOptions(), controllerConfigOption(), ...enforcementOptions()],
  examples: [
    'check .',
    'check --render --exclude testdata/ .',
    'check --cluster --strict -o github deploy/',
    'check --cluster',
  ],
  run: async (paths, flags) => (await import('./check.js')).check(paths, flags),
};

import { Argument, Option } from 'commander';
import { controllerConfigOption } from '../controller-config.js';
import { excludeOption, type Definition } from '../definition.js';
import { choice, clusterOptions, fileNamespaceOption, policyOptions } from '../flags.js';

export const PLAN: Definition = {
  name: 'plan',
  description: 'show which containers gain and lose which identity; exits 2 when it could not plan',
  positionals: [new Argument('<path...>', 'files and folders; - is standard input')],
  options: [
    new Option('--from <path>', 'the files as they were; may be repeated').argParser(
      (path, earlier: string[] | undefined) => [...(earlier ?? []), path],
    ),
    choice('-o, --output <format>', 'how to report', ['text', 'json', 'markdown']),
    new Option('--fail-on <what>', 'exit 1 on this').choices(['loss', 'change']),
    new Option('--render', 'run kustomize and helm on each root of both sides'),
    excludeOption(),
    fileNamespaceOption(),
    ...clusterOptions(),
  ],
  settings: [...policyOptions(), controllerConfigOption()],
  examples: ['plan deploy/ --from old-deploy/', 'plan deploy/ --cluster --fail-on loss -o markdown'],
  run: async (paths, flags) => (await import('./plan.js')).plan(paths, flags),
};

import { Argument } from 'commander';
import type { Definition } from '../definition.js';

export const COMPLETION: Definition = {
  name: 'completion',
  description: 'print a script that completes commands, flags and codes in a shell',
  positionals: [new Argument('<shell>', 'the shell').choices(['bash', 'zsh', 'fish'])],
  examples: [
    'completion bash > ~/.local/share/bash-completion/completions/svidgate',
    'completion fish | source',
  ],
  run: async (shell, _flags, command) => (await import('./completion.js')).completion(shell, command.parent),
};

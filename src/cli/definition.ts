import { Option, type Argument, type Command } from 'commander';
import type { Exclusion } from '../files/ignored.js';

/** One command of the program. */
export interface Definition {
  name: string;
  description: string;
  /** A command with one named `path` reads `.svidgate.yaml`, in which each of its flags is a key. */
  positionals?: Argument[];
  options?: Option[];
  /** Flags that also have a variable. */
  settings?: Option[];
  examples: string[];
  /** Imports the command only now, so that `check` never pays for the server or the Kubernetes client. */
  run: Parameters<Command['action']>[0];
}

/** For a command that hands `flags.exclude` on in its `LoadOptions`. */
export function excludeOption(): Option {
  return new Option('--exclude <glob>', 'skip what matches, as in .gitignore; may be repeated').argParser(
    (glob, earlier: Exclusion[] | undefined) => [...(earlier ?? []), { glob }],
  );
}

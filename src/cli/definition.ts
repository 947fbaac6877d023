import type { Argument, Command, Option } from 'commander';

/** One command of the program. */
export interface Definition {
  name: string;
  description: string;
  positionals?: Argument[];
  options?: Option[];
  /** Flags that also have a variable. */
  settings?: Option[];
  examples: string[];
  /** Imports the command only now, so that `check` never pays for the server or the Kubernetes client. */
  run: Parameters<Command['action']>[0];
}

import { Command } from 'commander';
import { CHECK } from './check/command.js';
import { CODES_COMMAND } from './codes/command.js';
import { COMPLETION } from './completion/command.js';
import { applyConfig } from './config.js';
import type { Definition } from './definition.js';
import { applyEnvironment } from './environment.js';
import { EXPLAIN } from './explain/command.js';
import { PLAN } from './plan/command.js';
import { RENDER } from './render/command.js';
import { SERVE } from './serve/command.js';
import { say } from './terminal.js';
import { VERSION } from './version.js';

const COMMANDS: readonly Definition[] = [SERVE, CHECK, PLAN, EXPLAIN, RENDER];

export function createProgram(): Command {
  const program = new Command('svidgate')
    .description('Refuses colliding SPIFFE identities before Kubernetes stores them.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      outputError: (text) =>
        say(
          text
            .replace(/^error: /, '')
            .trim()
            .replace('\n(Did', ' (Did'),
        ),
    })
    .addHelpText(
      'after',
      examples(['serve --state examples', 'check deploy/', 'explain llm/chat', 'help check']),
    );

  for (const { name, description, settings = [], options = [], positionals = [], examples: lines, run } of [
    ...COMMANDS,
    CODES_COMMAND,
    COMPLETION,
  ]) {
    const command = program.command(name).description(description).addHelpText('after', examples(lines));
    for (const option of [...options, ...settings]) command.addOption(option);
    for (const argument of positionals) command.addArgument(argument);
    command.hook('preAction', () => applyEnvironment(command, settings, process.env)).action(run);
  }
  const readers = program.commands.filter((command) =>
    command.registeredArguments.some((each) => each.name() === 'path'),
  );
  for (const command of readers) configure(command, readers);
  return program;
}

/** What every command that reads a repository's files has. */
function configure(command: Command, readers: readonly Command[]): void {
  command
    .option('--config <file>', 'instead of the nearest .svidgate.yaml')
    .option('--no-config', 'read no .svidgate.yaml')
    .option('--no-color', 'never colour the output, as with NO_COLOR')
    .hook('preAction', async () => {
      applyConfig(command, readers);
      if (!command.getOptionValue('color')) process.env.NO_COLOR = '1';
      if (readsCluster(command) && command.getOptionValueSource('namespace') === 'default') {
        command.setOptionValue('namespace', (await import('./live.js')).contextNamespace(command.opts()));
      }
    });
}

/** `explain` also reads the cluster when it has no path. */
function readsCluster(command: Command): boolean {
  return command.getOptionValue('cluster') || (command.name() === 'explain' && command.args.length === 1);
}

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  svidgate ${line}`).join('\n')}`;
}

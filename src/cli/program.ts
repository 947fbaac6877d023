import { Command } from 'commander';
import { printable } from '../text/quote.js';
import { CHECK } from './check/command.js';
import type { Definition } from './definition.js';
import { applyEnvironment } from './environment.js';
import { EXPLAIN } from './explain/command.js';
import { RENDER } from './render/command.js';
import { SERVE } from './serve/command.js';
import { VERSION } from './version.js';

const COMMANDS: readonly Definition[] = [SERVE, CHECK, EXPLAIN, RENDER];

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

  for (const {
    name,
    description,
    settings = [],
    options = [],
    positionals = [],
    examples: lines,
    run,
  } of COMMANDS) {
    const command = program.command(name).description(description).addHelpText('after', examples(lines));
    for (const option of [...options, ...settings]) command.addOption(option);
    for (const argument of positionals) command.addArgument(argument);
    command.hook('preAction', () => applyEnvironment(command, settings, process.env)).action(run);
  }
  return program;
}

function examples(lines: readonly string[]): string {
  return `\nExamples:\n${lines.map((line) => `  svidgate ${line}`).join('\n')}`;
}

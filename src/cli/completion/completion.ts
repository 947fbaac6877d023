import type { Command, Option } from 'commander';
import { CODES } from '../../api/codes.js';
import { print } from '../terminal.js';

const SHELLS = {
  bash,
  zsh: (program: Command) =>
    `(( $+functions[compdef] )) || { autoload -U compinit && compinit }\nautoload -U bashcompinit && bashcompinit\n${bash(program)}`,
  fish,
};

export function completion(shell: keyof typeof SHELLS, program: Command): void {
  print(SHELLS[shell](program));
}

function namesOf({ short, long }: Option): string[] {
  return [short, long].filter((name) => name !== undefined);
}

function optionsOf(command: Command): Option[] {
  return command.createHelp().visibleOptions(command);
}

/** The words that a command's argument can be. With none, the shell offers files. */
function wordsOf(command: Command): readonly string[] {
  const [argument] = command.registeredArguments;
  return argument?.name() === 'code' ? Object.keys(CODES) : (argument?.argChoices ?? []);
}

function bash(program: Command): string {
  const commands = program.commands.map((command) => command.name()).join(' ');
  const cases = program.commands.flatMap((command) => {
    const [name, options] = [command.name(), optionsOf(command)];
    const values = options
      .filter(({ required }) => required)
      .map(
        (option) =>
          `${namesOf(option)
            .map((flag) => `${name},${flag},*`)
            .join('|')}) words='${option.argChoices?.join(' ') ?? ''}' ;;`,
      );
    return [
      ...values,
      `${name},*,-*) words='${options.flatMap(namesOf).join(' ')}' ;;`,
      `${name},*) words='${wordsOf(command).join(' ')}' ;;`,
    ];
  });
  return `_svidgate() {
  local word=\${COMP_WORDS[COMP_CWORD]} before=\${COMP_WORDS[COMP_CWORD-1]} name= words=
  # Bash splits --flag=value into three words.
  [[ $before == = ]] && before=\${COMP_WORDS[COMP_CWORD-2]}
  [[ $word == = ]] && word=
  ((COMP_CWORD > 1)) && name=\${COMP_WORDS[1]}
  case $name,$before,$word in
    ,*) words='${commands} help --help --version' ;;
    help,*) words='${commands}' ;;
    ${cases.join('\n    ')}
  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _svidgate svidgate
`;
}

function fish(program: Command): string {
  const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
  const lines = program.commands.flatMap((command) => {
    const inside = `-n ${quoted(`__fish_seen_subcommand_from ${command.name()}`)}`;
    const options = optionsOf(command).map(({ short, long = '', required, argChoices, description }) => {
      const value = argChoices ? `-x -a ${quoted(argChoices.join(' '))}` : required && '-r';
      return [
        inside,
        short && `-s ${short.slice(1)}`,
        `-l ${long.slice(2)}`,
        value,
        `-d ${quoted(description)}`,
      ]
        .filter(Boolean)
        .join(' ');
    });
    const words = wordsOf(command);
    return [
      `-n __fish_use_subcommand -f -a ${command.name()} -d ${quoted(command.description())}`,
      ...options,
      ...(words.length > 0 ? [`${inside} -f -a ${quoted(words.join(' '))}`] : []),
    ];
  });
  return lines.map((line) => `complete -c svidgate ${line}\n`).join('');
}

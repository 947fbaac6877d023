import { InvalidArgumentError, type Command, type Option } from 'commander';

const KLEYM_FALLBACKS = ['--trust-domain', '--clusterspiffeid-class-name'];

/**
 * Fills in flags that were not given from `SVIDGATE_*` variables. Commander's own support would switch a
 * flag on for "false", and would not skip an empty variable.
 */
export function applyEnvironment(command: Command, options: readonly Option[], env: NodeJS.ProcessEnv): void {
  for (const option of options) {
    const { long = '' } = option;
    const suffix = long.slice(2).replaceAll('-', '_').toUpperCase();
    const names = [`SVIDGATE_${suffix}`, ...(KLEYM_FALLBACKS.includes(long) ? [`KLEYM_${suffix}`] : [])];
    const name = names.find((each) => env[each] && !isServiceLink(each, env));
    if (!name || command.getOptionValueSource(option.attributeName()) === 'cli') continue;
    try {
      command.setOptionValueWithSource(option.attributeName(), parseValue(option, env[name] ?? ''), 'env');
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      throw new Error(`${name}=${JSON.stringify(env[name])} is invalid. ${error.message}`);
    }
  }
}

/** Kubernetes sets `SVIDGATE_PORT=tcp://…` in pods that share a namespace with our Service. */
function isServiceLink(name: string, env: NodeJS.ProcessEnv): boolean {
  return name === 'SVIDGATE_PORT' && Boolean(env[name]?.startsWith('tcp://'));
}

/** A flag's value, given as text somewhere else than on the command line. */
export function parseValue(option: Option, value: string): unknown {
  if (option.required) return option.parseArg ? option.parseArg(value, undefined) : value;
  if (!/^(?:true|false|1|0)$/i.test(value)) throw new InvalidArgumentError('Use true or false.');
  return /^(?:true|1)$/i.test(value) !== option.negate;
}

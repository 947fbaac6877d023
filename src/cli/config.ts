import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { InvalidArgumentError, type Command, type Option } from 'commander';
import { CODES, isCode, type Code, type Severity } from '../api/codes.js';
import { isRecord } from '../api/object.js';
import { decode } from '../files/decode.js';
import { foldersAbove, type Exclusion } from '../files/ignored.js';
import { Unreadable } from '../files/limits.js';
import { lineAt } from '../files/parsed.js';
import { isFile } from '../files/paths.js';
import { parseYaml } from '../files/yaml.js';
import { messageOf } from '../text/errors.js';
import { quote } from '../text/quote.js';
import { suggest } from '../text/suggest.js';
import { parseValue } from './environment.js';

const NAMES = ['.svidgate.yaml', '.svidgate.yml'];

export type Severities = Partial<Record<Code, Severity | 'off'>>;

/**
 * Fills in what no flag or variable gave from the nearest `.svidgate.yaml`. A key is a flag of one of the `readers`.
 * It is meant for the first that has such a flag, and for all that share that one's definition.
 */
export function applyConfig(command: Command, readers: readonly Command[]): void {
  const given: string | false | undefined = command.getOptionValue('config');
  const file = given ?? findConfig();
  if (file === false || file === undefined) return;
  const options = readers
    .flatMap((reader) => reader.options)
    .filter((option) => option.attributeName() !== 'config');
  const folder = dirname(resolve(file));
  for (const [key, value] of Object.entries(readConfig(file))) {
    try {
      if (value === null) continue;
      if (key === 'severity') command.setOptionValue('severity', severitiesOf(value, command));
      else setOption(command, optionFor(key, options), value, folder);
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      throw new Error(`${file}: ${quote(key)} is invalid. ${error.message}`);
    }
  }
}

function findConfig(): string | undefined {
  const file = [resolve('.'), ...foldersAbove('.')]
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find(isFile);
  return file && relative('.', file);
}

function readConfig(file: string): Record<string, unknown> {
  try {
    const text = decode(readFileSync(file));
    const { value, duplicate } = parseYaml(text);
    if (duplicate !== undefined) throw new Unreadable('gives a key twice.', lineAt(text, duplicate));
    if (value === undefined || value === null || isRecord(value)) return value ?? {};
    throw new Unreadable('must be a map of flags to their values.');
  } catch (error) {
    const isText = error instanceof Unreadable;
    throw new Error(`${file}${isText ? `:${error.line}: ` : ': cannot be read: '}${messageOf(error)}`);
  }
}

/** `trust-domain` may be spelled `trustDomain`, as the library's option is. */
function optionFor(key: string, options: readonly Option[]): Option {
  const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  // Checking a repository that someone else wrote must not run their programs.
  if (name === 'kubeconfig') {
    throw new InvalidArgumentError('A kubeconfig can run programs, so pass it as a flag.');
  }
  const option = options.find((each) => each.name() === name);
  if (option) return option;
  throw new InvalidArgumentError(
    `There is no such flag.${suggest(name, [...options.map((each) => each.name()), 'severity'])}`,
  );
}

function setOption(command: Command, option: Option, value: unknown, folder: string): void {
  const name = option.attributeName();
  const values = [value].flat();
  const isScalar = (each: unknown): boolean => typeof each !== 'object';
  if (!values.every(isScalar) || (Array.isArray(value) && name !== 'exclude')) {
    throw new InvalidArgumentError('Give one plain value.');
  }
  const isPath = /<(?:file|folder|path)>/.test(option.flags);
  const parsed =
    name === 'exclude'
      ? undefined
      : parseValue(option, isPath ? resolve(folder, String(value)) : String(value));

  const isShared = command.options.some(
    (own) => own.long === option.long && String(own.argChoices) === String(option.argChoices),
  );
  if (!isShared) return;
  if (name === 'exclude') {
    const exclusions = values.map((glob): Exclusion => ({ glob: String(glob), folder }));
    command.setOptionValue(name, [...exclusions, ...(command.getOptionValue(name) ?? [])]);
  } else if (!isGiven(command, name)) command.setOptionValueWithSource(name, parsed, 'config');
}

function isGiven(command: Command, name: string): boolean {
  return ['cli', 'env'].includes(command.getOptionValueSource(name) ?? '');
}

function severitiesOf(value: unknown, command: Command): Severities {
  if (!isRecord(value)) throw new InvalidArgumentError('Make it a map of codes to error, warning or off.');
  const severities: Severities = {};
  for (const [code, written] of Object.entries(value)) {
    if (!isCode(code)) {
      throw new InvalidArgumentError(`There is no code ${quote(code)}.${suggest(code, Object.keys(CODES))}`);
    }
    // YAML reads a bare `off` as false.
    const level = written === false ? 'off' : written === 'warn' ? 'warning' : written;
    if (level !== 'error' && level !== 'warning' && level !== 'off') {
      throw new InvalidArgumentError(`Set ${code} to error, warning or off.`);
    }
    severities[code] = level;
  }
  if (isGiven(command, 'overlap')) delete severities.IdentityOverlap;
  return severities;
}

import { FAILSAFE_SCHEMA, Type } from 'js-yaml';

// YAML as kubectl types it: with YAML 1.1's booleans and digit groups, but dates and base-60 numbers as strings.

/** Every plain scalar meets every type, so its first character is looked at before the pattern is. */
function plain(name: string, starts: string, pattern: RegExp, construct: (text: string) => unknown): Type {
  const resolve = (text: string | null): boolean =>
    starts.includes(text?.[0] ?? '') && pattern.test(text ?? '');
  return new Type(`tag:yaml.org,2002:${name}`, { kind: 'scalar', resolve, construct });
}

const BOOLEAN = /^(?:[yYnN]|[yY]es|YES|[nN]o|NO|[oO]n|ON|[oO]ff|OFF|[tT]rue|TRUE|[fF]alse|FALSE)$/;
const NUMERIC = '0123456789+-.';
const INTEGER = /^[-+]?(?:\d[\d_]*|0[xX][\da-fA-F_]+|0[oO][0-7_]+|0[bB][01_]+)$/;
const FLOAT = /^[-+]?(?:\.\d[\d_]*|\d[\d_]*(?:\.[\d_]*)?)(?:[eE][-+]?\d{1,2})?$/;

function toInteger(text: string): number {
  const digits = text.replace(/[-+_]/g, '').replace(/^0(?=[0-7]+$)/, '0o');
  return text.startsWith('-') ? -Number(digits) : Number(digits);
}

/** Every scalar stays a string. A tag that is not known is ignored. */
export const UNTYPED = FAILSAFE_SCHEMA.extend(
  (['scalar', 'sequence', 'mapping'] as const).map((kind) => new Type('', { kind, multi: true })),
);

export const KUBECTL = UNTYPED.extend({
  implicit: [
    plain('null', '~nN', /^(?:~|null|Null|NULL|)$/, () => null),
    plain('bool', 'yYnNoOtTfF', BOOLEAN, (text) => /^(?:y|t|on)/i.test(text)),
    plain('int', NUMERIC, INTEGER, toInteger),
    plain('float', NUMERIC, FLOAT, (text) => Number(text.replaceAll('_', ''))),
    plain('merge', '<', /^<<$/, (text) => text),
  ],
  explicit: [
    new Type('tag:yaml.org,2002:binary', {
      kind: 'scalar',
      construct: (text) => Buffer.from(text ?? '', 'base64').toString(),
    }),
  ],
});

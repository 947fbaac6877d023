import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';

/** The part of JSON Schema that both ajv and a CRD understand. */
export interface Schema {
  type: 'object' | 'array' | 'string' | 'boolean' | 'integer';
  description?: string;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema;
  required?: string[];
  items?: Schema;
  enum?: string[];
  format?: string;
  [extension: `x-kubernetes-${string}`]: unknown;
}

export type Path = readonly (string | number)[];

export interface Violation {
  path: Path;
  expected: string;
}

export const STRING: Schema = { type: 'string' };
export const BOOLEAN: Schema = { type: 'boolean' };
export const STRINGS: Schema = { type: 'array', items: STRING };
export const STRING_MAP: Schema = { type: 'object', additionalProperties: STRING };

// The schemas are ours and tested, and loading the meta-schema would double `check`'s start-up.
const ajv = new Ajv({
  allErrors: true,
  strict: false,
  meta: false,
  validateSchema: false,
  code: { optimize: false },
});

const TYPE_NAMES: Record<string, string> = {
  object: 'a map',
  array: 'a list',
  string: 'a string',
  boolean: 'true or false',
  integer: 'a whole number',
};

/** Enough to act on, however broken the value is. */
const MAX_VIOLATIONS = 10;

/** Returns a function that lists how a value breaks the schema. It compiles on first use. */
export function validator(schema: Schema): (value: unknown) => Violation[] {
  let validate: ValidateFunction | undefined;
  return (value) => {
    validate ??= ajv.compile(schema);
    return validate(value) ? [] : (validate.errors ?? []).slice(0, MAX_VIOLATIONS).map(toViolation);
  };
}

function toViolation({ instancePath, keyword, params }: ErrorObject): Violation {
  const path = instancePath
    .split('/')
    .slice(1)
    .map((step) => (/^\d+$/.test(step) ? Number(step) : step.replaceAll('~1', '/').replaceAll('~0', '~')));
  if (keyword === 'required') return { path: [...path, params.missingProperty], expected: 'is required' };
  if (keyword === 'enum') return { path, expected: `must be ${params.allowedValues.join(' or ')}` };
  return { path, expected: `must be ${TYPE_NAMES[params.type]}` };
}

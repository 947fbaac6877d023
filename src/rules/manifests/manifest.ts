import { CODES, isCode } from '../../api/codes.js';
import { ALLOW_ANNOTATION } from '../../api/names.js';
import type { KubeObject } from '../../api/object.js';
import { OBJECTIVES, POOLS } from '../../api/resources.js';
import type { Path } from '../../api/schema.js';
import { readItem, resourceOf, type Item } from '../../model/objects.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { isDnsLabel, isDnsSubdomain } from '../../syntax/names.js';
import { quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';
import { unknownFields } from './unknown-fields.js';

/** An object that no API server has seen yet. */
export interface Manifest {
  readonly item: Item;
  /** What the API server would refuse before calling us. */
  readonly problems: readonly Problem[];
  /** The fields in which variables stand. */
  readonly unknowns: readonly Path[];
}

/** Nothing for an object of another kind. */
export function readManifest(
  object: unknown,
  position: number,
  namespace?: string,
  unknowns: readonly Path[] = [],
): Manifest | undefined {
  const resource = resourceOf(object);
  if (!resource) return undefined;
  const item = readItem(resource, withName(object as KubeObject, position), namespace);
  const unknownCodes = unknownAllowCodes(item, object as KubeObject);
  // Whether a pool or an objective is valid is for its own project's tools to say.
  if (POOLS.includes(resource) || OBJECTIVES.includes(resource)) {
    return { item, problems: unknownCodes, unknowns };
  }
  const problems = [...unknownFields(item, object), ...unknownCodes];
  const invalid = (field: string, complaint: string): void => {
    problems.push(fieldProblem('InvalidSpec', item, ['metadata', field], complaint));
  };
  const { apiVersion } = object as KubeObject;
  if (apiVersion !== resource.apiVersion && !unknowns.some(([key]) => key === 'apiVersion')) {
    problems.push(fieldProblem('InvalidSpec', item, ['apiVersion'], `must be ${resource.apiVersion}.`));
  }
  if (item.spec && !isDnsSubdomain(item.name)) {
    invalid('name', 'must be 1 to 253 lower-case letters, digits, "-" and ".".');
  }
  if (resource.namespaced && !isDnsLabel(item.namespace)) {
    invalid('namespace', 'must be 1 to 63 lower-case letters, digits and "-".');
  }
  return { item, problems, unknowns };
}

/** Enough to act on, however long the annotation is. */
const MAX_UNKNOWN_CODES = 10;

function unknownAllowCodes(item: Item, { metadata }: KubeObject): Problem[] {
  const allow: unknown = metadata?.annotations?.[ALLOW_ANNOTATION];
  if (typeof allow !== 'string') return [];
  const unknown = new Set(allow.split(/[\s,]+/).filter((word) => word && !isCode(word)));
  return [...unknown].slice(0, MAX_UNKNOWN_CODES).map((word) => {
    const fix = suggest(word, Object.keys(CODES)) || ' "svidgate codes" lists them.';
    const complaint = `names ${quote(word)}, which is no code and silences nothing.${fix}`;
    return fieldProblem('UnknownAllowCode', item, ['metadata', 'annotations', ALLOW_ANNOTATION], complaint);
  });
}

/** Each manifest with a `generateName` becomes an object of its own. */
function withName(object: KubeObject, position: number): KubeObject {
  const { name, generateName } = object.metadata ?? {};
  if (name || typeof generateName !== 'string') return object;
  return { ...object, metadata: { ...object.metadata, name: `${generateName}${position}` } };
}

import type { Code } from '../../api/codes.js';
import { isRecord } from '../../api/object.js';
import {
  BINDINGS,
  CLUSTER_SPIFFE_IDS,
  INPUTS,
  OBJECTIVES,
  POOLS,
  type Resource,
} from '../../api/resources.js';
import type { Path } from '../../api/schema.js';
import { CONFIG_KIND } from '../../model/controller.js';
import { enumerate, quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';

// The rules about what was meant to be one of our objects, but that kubectl would refuse.

/** A warning about input that is no object that we judge. What is not known of the object is empty. */
export interface InputWarning {
  readonly code: Code;
  readonly message: string;
  readonly object: { kind: string; namespace: string; name: string };
  readonly field: Path;
}

const KINDS = new Set(INPUTS.map(({ kind }) => kind));
const GROUPS = new Set(INPUTS.map(({ group }) => group));
/** Real kinds in our groups. */
const NEIGHBOURS = ['InferenceModel', CONFIG_KIND];
/** The groups of which we know every kind. */
const CLOSED_GROUPS = [CLUSTER_SPIFFE_IDS.group, BINDINGS.group];

export function inputWarning(
  code: Code,
  message: string,
  about: Record<string, unknown> = {},
  field: Path = [],
): InputWarning {
  const metadata = isRecord(about.metadata) ? about.metadata : {};
  const object = { kind: text(about.kind), namespace: text(metadata.namespace), name: text(metadata.name) };
  return { code, message, object, field };
}

export function nearMiss(object: Record<string, unknown>): InputWarning | undefined {
  const [apiVersion, kind] = [text(object.apiVersion), text(object.kind)];
  // A reference to an object, as in a chart's values, has a kind too.
  if (!('metadata' in object || 'spec' in object) || (apiVersion + kind).includes('$')) return undefined;
  if (INPUTS.some((each) => each.kind === kind && each.apiVersion === apiVersion)) return undefined;
  const warn = (field: string, complaint: string): InputWarning =>
    inputWarning('UnknownKind', `kubectl would refuse this object: ${complaint}`, object, [field]);

  const group = apiVersion.split('/')[0] ?? '';
  if (KINDS.has(kind)) {
    const resources = INPUTS.filter((each) => each.kind === kind);
    const fix = `Use ${resources.map((each) => each.apiVersion).join(' or ')}.`;
    if (!apiVersion) return warn('kind', `the ${kind} has no apiVersion. ${fix}`);
    return isMistaken(apiVersion, resources)
      ? warn('apiVersion', `${quote(apiVersion)} has no ${kind}. ${fix}`)
      : undefined;
  }
  if (!kind) return GROUPS.has(group) ? warn('apiVersion', 'it has no kind. Add one.') : undefined;
  if (NEIGHBOURS.includes(kind) || kind.endsWith('List') || !(apiVersion === '' || isNearGroup(group))) {
    return undefined;
  }
  const siblings = INPUTS.filter((each) => each.group === group).map((each) => each.kind);
  const hint =
    suggest(kind.normalize('NFKC'), KINDS) ||
    (CLOSED_GROUPS.includes(group) ? ` Its group has ${enumerate(siblings)}.` : '');
  return hint ? warn('kind', `there is no kind ${quote(kind)}.${hint}`) : undefined;
}

function isMistaken(apiVersion: string, resources: readonly Resource[]): boolean {
  const [group = '', version] = apiVersion.split('/');
  const isInference = resources.some((each) => POOLS.includes(each) || OBJECTIVES.includes(each));
  // Another project may well have a pool or an objective of its own.
  if (!resources.some((each) => each.group === group)) {
    return !isInference || version === undefined || group.endsWith('k8s.io') || isNearGroup(group);
  }
  // Those projects add versions, so only one that is mixed up with their other group's counts.
  if (isInference) return version === undefined || resources.some((each) => each.version === version);
  // For the other kinds, `readManifest` has an error.
  return false;
}

function isNearGroup(group: string): boolean {
  return GROUPS.has(group) || suggest(group, GROUPS) !== '';
}

/** Or `items` with no kind beside them. */
export function bareArray(document: unknown): InputWarning | undefined {
  const items = isRecord(document) && !document.kind ? document.items : document;
  if (!Array.isArray(items)) return undefined;
  const position = items.findIndex(
    (each) => isRecord(each) && (nearMiss(each) ?? (KINDS.has(text(each.kind)) && 'metadata' in each)),
  );
  if (position < 0) return undefined;
  const message = Array.isArray(document)
    ? 'kubectl cannot read a bare array, so its objects were not checked. Make them the items of a List, or separate documents.'
    : 'kubectl cannot read items that have no kind above them, so they were not checked. Add "apiVersion: v1" and "kind: List".';
  return inputWarning('BareArray', message, items[position]);
}

function text(value: unknown): string {
  return typeof value === 'string' ? value : '';
}

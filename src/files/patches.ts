import { dirname, resolve } from 'node:path';
import { isRecord } from '../api/object.js';
import type { Patch } from '../rules/manifests/patched.js';
import { parseAll, readDocuments } from './documents.js';
import { realPath } from './paths.js';

/** A kustomization, or a transformer that it lists. Both say what to change in the same words. */
export interface Transformer {
  readonly file: string;
  readonly fields: Record<string, unknown>;
}

/** The settings that change pods, or add objects that we do not read. */
const ABOUT_PODS = ['labels', 'commonLabels', 'namePrefix', 'nameSuffix', 'helmCharts'];
const POD_TRANSFORMER = /^(?:Label|Prefix|Suffix|PrefixSuffix)Transformer$/;

export function transformersOf({ file, fields }: Transformer): Transformer[] {
  return [fields.transformers]
    .flat()
    .flatMap((entry) => documentsOf(entry, file))
    .flatMap(({ document, from }) => (isRecord(document) ? [{ file: from, fields: document }] : []));
}

/** Its patches. Each is a path or the text itself, bare or in a map. */
export function patchEntries({ fields }: Transformer): unknown[] {
  const { patches, patchesStrategicMerge, patchesJson6902, paths, kind } = fields;
  const own = kind === 'PatchTransformer' || kind === 'PatchJson6902Transformer' ? fields : undefined;
  return [patches, patchesStrategicMerge, patchesJson6902, paths, own].flat();
}

/** Which fields it changes. We never work out to what. `listedIn` is the kustomization, where paths start. */
export function patchesOf(transformer: Transformer, listedIn: string): Patch[] {
  const { file, fields } = transformer;
  const read = (entry: unknown): { document: unknown; from: string }[] => documentsOf(entry, file, listedIn);
  const patched = patchEntries(transformer).flatMap((entry) =>
    read(entry).flatMap(({ document, from }) =>
      fromPatch(document, isRecord(entry) ? entry.target : undefined, from),
    ),
  );
  const replaced = [fields.replacements]
    .flat()
    .flatMap(read)
    .flatMap(({ document }) => recordsIn(document))
    .flatMap(({ targets }) => recordsIn(targets))
    .flatMap(({ select, fieldPaths }) =>
      [fieldPaths].flat().flatMap((path) => patch(select, stepsOf(path), file)),
    );
  const changesPods = ABOUT_PODS.some((key) => fields[key]) || POD_TRANSFORMER.test(String(fields.kind));
  return [...patched, ...replaced, ...(changesPods ? patch({ kind: 'Pod' }, ['metadata'], file) : [])];
}

function documentsOf(
  entry: unknown,
  file: string,
  listedIn: string = file,
): { document: unknown; from: string }[] {
  const source = isRecord(entry) ? (entry.path ?? entry.patch ?? entry.jsonOp) : entry;
  if (typeof source !== 'string') return [{ document: entry, from: file }];
  if (/[\n:]/.test(source)) return parseAll(source).map((document) => ({ document, from: file }));
  const from = realPath(resolve(dirname(listedIn), source));
  return readDocuments(from).map((document) => ({ document, from }));
}

function fromPatch(document: unknown, target: unknown, file: string): Patch[] {
  if (Array.isArray(document)) {
    return recordsIn(document).flatMap(({ path }) => patch(target, stepsOf(path), file));
  }
  if (!isRecord(document)) return [];
  const [{ name, namespace: _, ...metadata } = {}] = recordsIn(document.metadata);
  const selector = target ?? { kind: document.kind, name };
  if (document.$patch === 'delete') return patch(selector, [], file);
  return Object.entries({ metadata, spec: recordsIn(document.spec)[0] ?? {} }).flatMap(([section, fields]) =>
    Object.keys(fields).flatMap((key) => patch(selector, [section, key], file)),
  );
}

function patch(target: unknown, field: string[] | undefined, file: string): Patch[] {
  if (!isRecord(target) || !field) return [];
  // A pattern counts as matching everything.
  const plain = (value: unknown): string | undefined =>
    typeof value === 'string' && /^[\w.-]+$/.test(value) ? value : undefined;
  return [{ kind: plain(target.kind), name: plain(target.name), field, file }];
}

/** The start of `/spec/ttl` or `spec.ttl`. */
function stepsOf(path: unknown): string[] | undefined {
  return typeof path === 'string' ? path.split(/[./]/).filter(Boolean).slice(0, 2) : undefined;
}

function recordsIn(value: unknown): Record<string, unknown>[] {
  return [value].flat().filter(isRecord);
}

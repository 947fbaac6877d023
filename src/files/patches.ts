import { resolve } from 'node:path';
import { isRecord } from '../api/object.js';
import type { Patch } from '../rules/patched.js';
import { parseAll, readDocuments } from './documents.js';

/** Which fields a kustomization's patches and replacements change. We never work out to what. */
export function patchesOf(kustomization: Record<string, unknown>, folder: string): Patch[] {
  const { patches, patchesStrategicMerge, patchesJson6902, replacements } = kustomization;
  /** An entry is a path or the text itself, bare or in a map. */
  const documentsOf = (entry: unknown): unknown[] => {
    const source = isRecord(entry) ? (entry.path ?? entry.patch) : entry;
    if (typeof source !== 'string') return [entry];
    return /[\n:]/.test(source) ? parseAll(source) : readDocuments(resolve(folder, source));
  };
  const patched = [patches, patchesStrategicMerge, patchesJson6902].flat().flatMap((entry) => {
    const target = isRecord(entry) ? entry.target : undefined;
    return documentsOf(entry).flatMap((document) => fromPatch(document, target));
  });
  const replaced = [replacements]
    .flat()
    .flatMap(documentsOf)
    .flat()
    .flatMap((each) => recordsIn(recordsIn(each)[0]?.targets));
  return [
    ...patched,
    ...replaced.flatMap(({ select, fieldPaths }) =>
      [fieldPaths].flat().flatMap((path) => patch(select, stepsOf(path))),
    ),
  ];
}

function fromPatch(document: unknown, target: unknown): Patch[] {
  if (Array.isArray(document)) return recordsIn(document).flatMap(({ path }) => patch(target, stepsOf(path)));
  if (!isRecord(document)) return [];
  const selector = target ?? { kind: document.kind, name: recordsIn(document.metadata)[0]?.name };
  if (document.$patch === 'delete') return patch(selector, []);
  return Object.keys(recordsIn(document.spec)[0] ?? {}).flatMap((key) => patch(selector, ['spec', key]));
}

function patch(target: unknown, field: string[] | undefined): Patch[] {
  if (!isRecord(target) || !field) return [];
  // A pattern counts as matching everything.
  const plain = (value: unknown): string | undefined =>
    typeof value === 'string' && /^[\w.-]+$/.test(value) ? value : undefined;
  return [{ kind: plain(target.kind), name: plain(target.name), field }];
}

/** The start of `/spec/ttl` or `spec.ttl`. */
function stepsOf(path: unknown): string[] | undefined {
  return typeof path === 'string' ? path.split(/[./]/).filter(Boolean).slice(0, 2) : undefined;
}

function recordsIn(value: unknown): Record<string, unknown>[] {
  return [value].flat().filter(isRecord);
}

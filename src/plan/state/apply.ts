import { isRecord, type Metadata } from '../../api/object.js';
import { BINDINGS } from '../../api/resources.js';
import { own } from '../../syntax/template/value.js';
import type { Named } from './objects.js';

// What is left of a stored object when a file is applied to it. An apply removes only what an earlier one set.

const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

/** Stands for a field that was set as one value, even if it is a map. */
const WHOLE = Symbol('whole');

interface EarlierApply {
  /** A tree with the keys that it set. */
  readonly fields: unknown;
  /** A client removes a map that the file has lost, with the keys that others put there. The server does not. */
  readonly isServerSide: boolean;
}

/** The file, with the status, and with the labels, annotations and fields that others have set. */
export function applied(file: Named, stored: Named): Named {
  const { fields, isServerSide } = earlierApply(file, stored);
  const merge = (given: object): object => merged(given, stored, fields, isServerSide) as object;
  // Every client adds an annotation of its own, and so never loses that map.
  const { metadata, spec } = merge({ ...file, metadata: { annotations: {}, ...file.metadata } }) as Named;
  return {
    ...file,
    metadata: { ...file.metadata, labels: metadata.labels, annotations: metadata.annotations },
    // What our webhook added to a binding, it adds or removes afresh.
    spec: file.kind === BINDINGS.kind ? file.spec : spec,
    status: stored.status,
  };
}

function merged(file: unknown, stored: unknown, earlier: unknown, isServerSide: boolean): unknown {
  if (file === undefined && earlier === undefined) return stored;
  const isMerged = isRecord(file) || (file === undefined && isServerSide);
  if (!isMerged || !isRecord(stored) || earlier === WHOLE) return file;
  const entries = Object.keys({ ...stored, ...file })
    .map((key) => [key, merged(own(file, key), own(stored, key), own(earlier, key), isServerSide)])
    .filter(([, value]) => value !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : file;
}

/** As kubectl noted it, or else as the API server did. Of several appliers, ours shares most with the file. */
function earlierApply(file: Named, stored: Named): EarlierApply {
  const noted = lastApplied(stored);
  if (noted) return { fields: noted, isServerSide: false };
  const [applier] = fileManagersOf(stored.metadata)
    .map(({ operation, fieldsV1 }) => ({ fields: fieldsIn(fieldsV1), isServerSide: operation === 'Apply' }))
    .sort((a, b) => countShared(b.fields, file) - countShared(a.fields, file));
  if (applier) return applier;
  // It was created or replaced, with its whole spec. Only a class may have come from a webhook.
  const keys = Object.keys(stored.spec ?? {}).filter((key) => key !== 'className');
  return { fields: { spec: Object.fromEntries(keys.map((key) => [key, WHOLE])) }, isServerSide: false };
}

/** The field managers that write from files: by server-side apply, or as Helm 3 does. */
export function fileManagersOf({ managedFields = [] }: Metadata): NonNullable<Metadata['managedFields']> {
  return managedFields.filter(
    ({ operation, manager, subresource }) => !subresource && (operation === 'Apply' || manager === 'helm'),
  );
}

function lastApplied({ metadata }: Named): unknown {
  try {
    return JSON.parse(String(own(metadata.annotations, LAST_APPLIED)));
  } catch {
    return undefined;
  }
}

/** `{"f:spec": {"f:hint": {}}}` becomes `{spec: {hint: WHOLE}}`. */
function fieldsIn(fieldsV1: unknown): unknown {
  const inner = Object.entries(isRecord(fieldsV1) ? fieldsV1 : {}).filter(([key]) => key.startsWith('f:'));
  if (inner.length === 0) return WHOLE;
  return Object.fromEntries(inner.map(([key, value]) => [key.slice(2), fieldsIn(value)]));
}

function countShared(fields: unknown, file: unknown): number {
  if (file === undefined) return 0;
  if (!isRecord(fields)) return 1;
  return Object.entries(fields).reduce((sum, [key, inner]) => sum + countShared(inner, own(file, key)), 0);
}

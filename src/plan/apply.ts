import { appliersOf, isRecord } from '../api/object.js';
import { own } from '../syntax/template/value.js';
import type { Named } from './objects.js';

// What is left of a stored object when a file is applied to it.

const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

/** The file, with the labels and annotations that others have set, and with the class that a webhook gave it. */
export function applied(file: Named, stored: Named): Named {
  const records = recordsOf(stored);
  // Helm 3 and `kubectl replace` leave no record, and they write the whole spec.
  const object = merged(file, stored, records.length > 0 ? records : [{ spec: stored.spec }]) as Named;
  const className = own(stored.spec, 'className');
  const isDefaulted = className && below(below(records, 'spec'), 'className').length === 0;
  return isDefaulted && isRecord(object.spec) ? { ...object, spec: { className, ...object.spec } } : object;
}

/** The fields that were applied before, as kubectl noted them or as the API server did. */
function recordsOf({ metadata }: Named): unknown[] {
  try {
    return [JSON.parse(String(own(metadata.annotations, LAST_APPLIED)))];
  } catch {
    return appliersOf(metadata).map(({ fieldsV1 }) => fieldsV1);
  }
}

function below(records: readonly unknown[], key: string): unknown[] {
  return records.flatMap((each) => own(each, key) ?? own(each, `f:${key}`) ?? []);
}

function merged(file: unknown, stored: unknown, records: readonly unknown[]): unknown {
  if (!isRecord(file) || !isRecord(stored)) return file;
  return Object.fromEntries(
    Object.entries(file).map(([key, value]) => {
      const merge = key === 'metadata' ? mergedMetadata : merged;
      return [key, merge(value, own(stored, key), below(records, key))];
    }),
  );
}

/** An apply removes only the keys that an earlier one set. */
function mergedMetadata(file: unknown, stored: unknown, records: readonly unknown[]): unknown {
  if (!isRecord(file)) return file;
  const mapAt = (field: string): unknown => {
    const [given, all] = [file[field] ?? {}, own(stored, field)];
    if (!isRecord(given) || !isRecord(all)) return file[field];
    const kept = Object.entries(all).filter(([key]) => below(below(records, field), key).length === 0);
    return { ...Object.fromEntries(kept), ...given };
  };
  // But when the field itself goes from a file, kubectl sends `labels: null`.
  const dropsLabels = !file.labels && records.some((each) => own(each, 'labels'));
  return { ...file, labels: dropsLabels ? {} : mapAt('labels'), annotations: mapAt('annotations') };
}

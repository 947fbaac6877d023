import { ALLOW_ANNOTATION } from '../api/names.js';
import { SELECTING } from '../api/resources.js';
import { STRING, validator } from '../api/schema.js';
import type { MinVersions } from '../cache/cluster-cache.js';
import { readItem, type Item } from '../model/objects.js';

/** A write that was, or is about to be, admitted, and whose outcome is not known to everyone yet. */
export interface Intent {
  readonly id: string;
  readonly item: Item;
  /** The resource version that an update replaces. Absent for a create. */
  readonly replaces: string | undefined;
}

/** One annotation of the ledger, which one replica writes. */
export interface LedgerEntry {
  /** Stored as `floors`. */
  readonly minVersions: MinVersions;
  readonly intents: readonly Intent[];
}

export const ENTRY_PREFIX = 'svidgate/ledger.';

/** A reader treats any other version as unknown writes in flight, which is safe. */
const FORMAT = 1;

interface StoredIntent {
  id: string;
  resource: string;
  namespace: string;
  name: string;
  uid: string;
  replaces?: string | undefined;
  allow?: string | undefined;
  spec: unknown;
}

const validate = validator({
  type: 'object',
  required: ['format', 'floors', 'intents'],
  properties: {
    format: { type: 'integer' },
    floors: { type: 'object', additionalProperties: STRING },
    intents: {
      type: 'array',
      items: {
        type: 'object',
        required: ['id', 'resource', 'namespace', 'name', 'uid', 'spec'],
        properties: {
          id: STRING,
          resource: { type: 'string', enum: SELECTING.map(({ name }) => name) },
          namespace: STRING,
          name: STRING,
          uid: STRING,
          replaces: STRING,
          allow: STRING,
        },
      },
    },
  },
});

export function encodeIntent({ id, item, replaces }: Intent): string {
  const { resource, namespace, name, uid, spec } = item;
  const allow = item.allow.join() || undefined;
  return JSON.stringify({
    id,
    resource: resource.name,
    namespace,
    name,
    uid,
    replaces,
    allow,
    spec,
  } satisfies StoredIntent);
}

export function encodeEntry(minVersions: MinVersions, encodedIntents: readonly string[]): string {
  return `{"format":${FORMAT},"floors":${JSON.stringify(minVersions)},"intents":[${encodedIntents.join()}]}`;
}

/** Nothing when the text is not an entry. */
export function decodeEntry(text: string): LedgerEntry | undefined {
  let stored: { format: number; floors: MinVersions; intents: StoredIntent[] };
  try {
    stored = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (validate(stored).length > 0 || stored.format !== FORMAT) return undefined;
  return { minVersions: stored.floors, intents: stored.intents.flatMap(decodeIntent) };
}

function decodeIntent({
  id,
  resource: resourceName,
  namespace,
  name,
  uid,
  replaces,
  allow,
  spec,
}: StoredIntent): Intent[] {
  const metadata = { namespace, name, uid, annotations: { [ALLOW_ANNOTATION]: allow } };
  const resource = SELECTING.find((each) => each.name === resourceName);
  return resource ? [{ id, replaces, item: readItem(resource, { metadata, spec }) }] : [];
}

import { BINDING_SPEC } from '../../api/binding.js';
import { CLUSTER_SPIFFE_ID_SPEC } from '../../api/clusterspiffeid.js';
import { FEDERATION_SPEC } from '../../api/federation.js';
import { isRecord } from '../../api/object.js';
import { STRING, type Path, type Schema } from '../../api/schema.js';
import { STATIC_ENTRY_SPEC } from '../../api/static-entry.js';
import type { Item } from '../../model/objects.js';
import { fieldProblem, type Problem } from '../../model/problem.js';
import { suggest } from '../../text/suggest.js';

function manifest(spec: Schema): Schema {
  const open: Schema = { type: 'object' };
  return {
    type: 'object',
    properties: { apiVersion: STRING, kind: STRING, metadata: open, spec, status: open },
  };
}

const MANIFESTS: Partial<Record<Item['kind'], Schema>> = {
  InferenceIdentityBinding: manifest(BINDING_SPEC),
  ClusterSPIFFEID: manifest(CLUSTER_SPIFFE_ID_SPEC),
  ClusterStaticEntry: manifest(STATIC_ENTRY_SPEC),
  ClusterFederatedTrustDomain: manifest(FEDERATION_SPEC),
};

/** Enough to act on. Finding the line of each takes a pass over the object. */
const MAX_UNKNOWN_FIELDS = 20;

/** For manifests only: the API server drops or refuses unknown fields before a webhook sees them. */
export function unknownFields(item: Item, object: unknown): Problem[] {
  const problems: Problem[] = [];
  function visit(value: unknown, { properties, items }: Schema, path: Path): void {
    if (items && Array.isArray(value)) {
      value.forEach((each, position) => visit(each, items, [...path, position]));
    }
    if (!properties || !isRecord(value)) return;
    for (const key of Object.keys(value)) {
      const schema = Object.hasOwn(properties, key) ? properties[key] : undefined;
      if (schema?.properties || schema?.items) visit(value[key], schema, [...path, key]);
      if (schema || problems.length === MAX_UNKNOWN_FIELDS) continue;
      const fix = suggest(key, Object.keys(properties)) || ' Remove it.';
      problems.push(fieldProblem('InvalidSpec', item, [...path, key], `is not a known field.${fix}`));
    }
  }
  const schema = MANIFESTS[item.kind];
  if (schema) visit(object, schema, []);
  return problems;
}

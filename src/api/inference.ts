import { STRING, type Schema } from './schema.js';

// Only the fields we read: the rest of these kinds belongs to their own projects.

export interface PoolSpec {
  /** `{ matchLabels }` in v1, a flat map of labels in v1alpha2. */
  selector?: Record<string, unknown>;
}

export const POOL_SPEC: Schema = { type: 'object', properties: { selector: { type: 'object' } } };

export interface ObjectiveSpec {
  poolRef: { name: string; group?: string; kind?: string };
}

export const OBJECTIVE_SPEC: Schema = {
  type: 'object',
  required: ['poolRef'],
  properties: {
    poolRef: {
      type: 'object',
      required: ['name'],
      properties: { name: STRING, group: STRING, kind: STRING },
    },
  },
};

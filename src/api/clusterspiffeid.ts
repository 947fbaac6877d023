import type { Labels } from './object.js';
import { BOOLEAN, STRING, STRING_MAP, STRINGS, type Schema } from './schema.js';

export interface LabelSelector {
  matchLabels?: Labels;
  matchExpressions?: { key: string; operator: string; values?: string[] }[];
}

export interface ClusterSpiffeIdSpec {
  spiffeIDTemplate: string;
  podSelector?: LabelSelector;
  namespaceSelector?: LabelSelector;
  workloadSelectorTemplates?: readonly string[];
  dnsNameTemplates?: string[];
  federatesWith?: string[];
  className?: string;
  hint?: string;
  ttl?: string;
  jwtTtl?: string;
  fallback?: boolean;
  admin?: boolean;
  downstream?: boolean;
  autoPopulateDNSNames?: boolean;
}

const LABEL_SELECTOR: Schema = {
  type: 'object',
  properties: {
    matchLabels: STRING_MAP,
    matchExpressions: {
      type: 'array',
      items: {
        type: 'object',
        required: ['key', 'operator'],
        properties: {
          key: STRING,
          operator: { type: 'string', enum: ['In', 'NotIn', 'Exists', 'DoesNotExist'] },
          values: STRINGS,
        },
      },
    },
  },
};

export const CLUSTER_SPIFFE_ID_SPEC: Schema = {
  type: 'object',
  required: ['spiffeIDTemplate'],
  properties: {
    spiffeIDTemplate: STRING,
    podSelector: LABEL_SELECTOR,
    namespaceSelector: LABEL_SELECTOR,
    workloadSelectorTemplates: STRINGS,
    dnsNameTemplates: STRINGS,
    federatesWith: STRINGS,
    className: STRING,
    hint: STRING,
    ttl: STRING,
    jwtTtl: STRING,
    fallback: BOOLEAN,
    admin: BOOLEAN,
    downstream: BOOLEAN,
    autoPopulateDNSNames: BOOLEAN,
  },
};

import { BOOLEAN, STRING, STRINGS, type Schema } from './schema.js';

export interface StaticEntrySpec {
  spiffeID: string;
  parentID: string;
  selectors: readonly string[];
  className?: string;
  hint?: string;
  x509SVIDTTL?: string;
  jwtSVIDTTL?: string;
  dnsNames?: readonly string[];
  federatesWith?: readonly string[];
  admin?: boolean;
  downstream?: boolean;
  storeSVID?: boolean;
}

export const STATIC_ENTRY_SPEC: Schema = {
  type: 'object',
  required: ['spiffeID', 'parentID', 'selectors'],
  properties: {
    spiffeID: STRING,
    parentID: STRING,
    selectors: STRINGS,
    className: STRING,
    hint: STRING,
    x509SVIDTTL: STRING,
    jwtSVIDTTL: STRING,
    dnsNames: STRINGS,
    federatesWith: STRINGS,
    admin: BOOLEAN,
    downstream: BOOLEAN,
    storeSVID: BOOLEAN,
  },
};

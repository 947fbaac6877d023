import { STRING, type Schema } from './schema.js';

export interface FederationSpec {
  trustDomain: string;
  bundleEndpointURL: string;
  bundleEndpointProfile: { type: 'https_web' | 'https_spiffe'; endpointSPIFFEID?: string };
  trustDomainBundle?: string;
  className?: string;
}

export const FEDERATION_SPEC: Schema = {
  type: 'object',
  required: ['trustDomain', 'bundleEndpointURL', 'bundleEndpointProfile'],
  properties: {
    trustDomain: STRING,
    bundleEndpointURL: STRING,
    bundleEndpointProfile: {
      type: 'object',
      required: ['type'],
      properties: { type: { type: 'string', enum: ['https_web', 'https_spiffe'] }, endpointSPIFFEID: STRING },
    },
    trustDomainBundle: STRING,
    className: STRING,
  },
};

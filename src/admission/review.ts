import type { KubeObject } from '../api/object.js';
import { BOOLEAN, STRING, validator } from '../api/schema.js';
import { formatPath } from '../text/quote.js';

const API_VERSION = 'admission.k8s.io/v1';
const KIND = 'AdmissionReview';

export interface AdmissionRequest {
  uid: string;
  kind: { group?: string; version?: string; kind: string };
  operation: 'CREATE' | 'UPDATE' | 'DELETE' | 'CONNECT';
  name?: string;
  namespace?: string;
  userInfo?: { username?: string };
  dryRun?: boolean;
  /** Unchecked: a malformed object gets a denial, not an HTTP error. */
  object?: Partial<KubeObject> | null;
  oldObject?: Partial<KubeObject> | null;
}

export interface AdmissionResponse {
  uid: string;
  allowed: boolean;
  status?: { code: number; reason: string; message: string };
  warnings?: string[];
  auditAnnotations?: Record<string, string | undefined>;
  patchType?: 'JSONPatch';
  patch?: string;
}

const validate = validator({
  type: 'object',
  required: ['apiVersion', 'kind', 'request'],
  properties: {
    apiVersion: { type: 'string', enum: [API_VERSION] },
    kind: { type: 'string', enum: [KIND] },
    request: {
      type: 'object',
      required: ['uid', 'kind', 'operation'],
      properties: {
        uid: STRING,
        kind: {
          type: 'object',
          required: ['kind'],
          properties: { group: STRING, version: STRING, kind: STRING },
        },
        operation: { type: 'string', enum: ['CREATE', 'UPDATE', 'DELETE', 'CONNECT'] },
        name: STRING,
        namespace: STRING,
        userInfo: { type: 'object', properties: { username: STRING } },
        dryRun: BOOLEAN,
      },
    },
  },
});

/** The request, or why the body is no AdmissionReview. */
export function readReview(body: unknown): AdmissionRequest | string {
  const [violation] = validate(body);
  if (!violation) return (body as { request: AdmissionRequest }).request;
  return `not an AdmissionReview: ${formatPath(violation.path) || 'the body'} ${violation.expected}`;
}

export function toReview({
  request,
  response,
}: {
  request?: AdmissionRequest;
  response?: AdmissionResponse;
}): object {
  return { apiVersion: API_VERSION, kind: KIND, request, response };
}

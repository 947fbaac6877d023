import type { Code, Severity } from '../api/codes.js';
import type { Item } from '../model/objects.js';
import type { Finding } from '../rules/finding.js';

export interface ObjectName {
  kind: string;
  /** Empty for a cluster-scoped object. */
  namespace: string;
  name: string;
}

/** A finding as plain data. */
export interface PlainFinding {
  code: Code;
  severity: Severity;
  message: string;
  object: ObjectName;
  related: ObjectName[];
}

/** An object from a cluster has no file, line or excerpt. */
export interface PlacedFinding extends PlainFinding {
  file?: string;
  line?: number;
  excerpt?: string;
}

export interface Report {
  findings: PlacedFinding[];
  /** Inputs that could not be checked. Each message continues a sentence about its file. */
  failures: readonly { file: string; line: number | undefined; message: string }[];
  summary: { files: number; objects: number; errors: number; warnings: number };
}

export function nameOf({ kind, namespace, name }: Item): ObjectName {
  return { kind, namespace, name };
}

export function toPlain({ code, severity, message, object, related }: Finding): PlainFinding {
  return { code, severity, message, object: nameOf(object), related: related.map(nameOf) };
}

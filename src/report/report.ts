import { CODES, type Code, type Severity } from '../api/codes.js';
import { keyOf } from '../api/object.js';
import type { Item } from '../model/objects.js';
import type { Finding } from '../rules/finding.js';
import type { InputWarning } from '../rules/manifests/near-miss.js';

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
  /** All empty when the finding is about a file, and no object in it. */
  object: ObjectName;
  related: ObjectName[];
}

export interface PlacedName extends ObjectName {
  file?: string;
  line?: number;
}

/** An object from a cluster has no file, line or excerpt. */
export interface PlacedFinding extends PlainFinding {
  file?: string;
  line?: number;
  excerpt?: string;
  related: PlacedName[];
}

export interface Report {
  findings: PlacedFinding[];
  /** Inputs that could not be checked. Each message continues a sentence about its file. */
  failures: readonly { file: string; line: number | undefined; message: string }[];
  /** What the run left out. They change no exit code. */
  notes: readonly string[];
  summary: { files: number; objects: number; errors: number; warnings: number };
}

export function nameOf({ kind, namespace, name }: Item): ObjectName {
  return { kind, namespace, name };
}

export function toPlain({ code, severity, message, object, related }: Finding): PlainFinding {
  return { code, severity, message, object: nameOf(object), related: related.map(nameOf) };
}

export function plainWarning({ code, message, object }: InputWarning): PlainFinding {
  return { code, severity: CODES[code].severity, message, object, related: [] };
}

/** `InferencePool llm/vllm` */
export function labelOf({ kind, namespace, name }: ObjectName): string {
  return `${kind || 'input'} ${keyOf(namespace, name)}`.trimEnd();
}

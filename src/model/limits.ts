import type { Path, Violation } from '../api/schema.js';

// Limits on what we read of one object, far above real use. Below them, all work on it is about linear.

const KIB = 1024;
const MAX_DEPTH = 32;

interface Limit {
  /** Strings, numbers, lists and maps, at any depth. */
  values: number;
  bytes: number;
}

const USUAL: Limit = { values: 4096, bytes: 256 * KIB };

/** These travel through the ledger, which has room for little more. A pool is rendered once for each binding. */
const LIMITS: Record<string, Limit> = {
  InferenceIdentityBinding: { ...USUAL, bytes: 16 * KIB },
  InferencePool: { values: 128, bytes: 16 * KIB },
  InferenceObjective: { values: 128, bytes: 16 * KIB },
};

/** Nothing when the fields that we read of a spec, and the finalizers, are within the limits. */
export function excessIn(kind: string, spec: unknown, finalizers: unknown): Violation[] | undefined {
  const { values, bytes } = LIMITS[kind] ?? USUAL;
  const exceeds = (path: Path, complaint: string): Violation[] => [
    { path, expected: `${complaint}. Make it smaller` },
  ];
  if (!isWithinLimits(finalizers)) {
    return exceeds(['metadata', 'finalizers'], `has more than ${USUAL.values} values`);
  }
  if (!isWithinLimits(spec, values)) {
    return exceeds(['spec'], `has more than ${values} values, or ${MAX_DEPTH} levels`);
  }
  const isTooLarge = Buffer.byteLength(JSON.stringify(spec ?? null)) > bytes;
  return isTooLarge ? exceeds(['spec'], `is larger than ${bytes / KIB} KiB`) : undefined;
}

/** It stops at the limit, however much lies beyond. */
export function isWithinLimits(root: unknown, values: number = USUAL.values): boolean {
  let left = values;
  function visit(value: unknown, depth: number): boolean {
    if (--left < 0 || depth > MAX_DEPTH) return false;
    if (typeof value !== 'object' || value === null) return true;
    return (Array.isArray(value) ? value : Object.values(value)).every((each) => visit(each, depth + 1));
  }
  return visit(root, 0);
}

import { isRecord } from '../api/object.js';
import type { Path, Violation } from '../api/schema.js';

// Limits on what we read of one object, far above real use. Below them, all work on it is about linear.

const KIB = 1024;
const MAX_DEPTH = 32;

interface Limit {
  /** Strings, numbers, lists and maps, at any depth. */
  values: number;
  bytes: number;
}

const USUAL: Limit = { values: 1024, bytes: 256 * KIB };

/**
 * These travel through the ledger, which has room for little more. A pool is rendered once for each binding.
 * The ClusterSPIFFEID of the largest binding on the largest pool must be within the usual limit.
 */
const LIMITS: Record<string, Limit> = {
  InferenceIdentityBinding: { values: 512, bytes: 16 * KIB },
  InferencePool: { values: 128, bytes: 16 * KIB },
  InferenceObjective: { values: 128, bytes: 16 * KIB },
};

/** Each character of a template buys it some steps of execution. */
const MAX_TEMPLATE_BYTES = 4 * KIB;

/** For finalizers and a status. */
const MAX_OTHER_VALUES = 4096;

/** Nothing when the fields that we read of a spec, and the finalizers, are within the limits. */
export function excessIn(kind: string, spec: unknown, finalizers: unknown): Violation[] | undefined {
  const { values, bytes } = LIMITS[kind] ?? USUAL;
  const exceeds = (path: Path, complaint: string): Violation[] => [
    { path, expected: `${complaint}. Make it smaller` },
  ];
  if (!isWithinLimits(finalizers)) {
    return exceeds(['metadata', 'finalizers'], `has more than ${MAX_OTHER_VALUES} values`);
  }
  if (!isWithinLimits(spec, values)) {
    return exceeds(['spec'], `has more than ${values} values, or ${MAX_DEPTH} levels`);
  }
  if (Buffer.byteLength(JSON.stringify(spec ?? null)) > bytes) {
    return exceeds(['spec'], `is larger than ${bytes / KIB} KiB`);
  }
  const hasTooMuchToRun = kind === 'ClusterSPIFFEID' && templateBytes(spec) > MAX_TEMPLATE_BYTES;
  return hasTooMuchToRun
    ? exceeds(
        ['spec'],
        `has more than ${MAX_TEMPLATE_BYTES / KIB} KiB in its ID and other templates with actions`,
      )
    : undefined;
}

function templateBytes(spec: unknown): number {
  if (!isRecord(spec)) return 0;
  const others = [spec.dnsNameTemplates, spec.workloadSelectorTemplates].flat();
  const texts = [
    spec.spiffeIDTemplate,
    ...others.filter((text) => typeof text === 'string' && text.includes('{{')),
  ];
  return Buffer.byteLength(texts.filter((text) => typeof text === 'string').join(''));
}

/** It stops at the limit, however much lies beyond. */
export function isWithinLimits(root: unknown, values: number = MAX_OTHER_VALUES): boolean {
  let left = values;
  function visit(value: unknown, depth: number): boolean {
    if (--left < 0 || depth > MAX_DEPTH) return false;
    if (typeof value !== 'object' || value === null) return true;
    return (Array.isArray(value) ? value : Object.values(value)).every((each) => visit(each, depth + 1));
  }
  return visit(root, 0);
}

import type { ClusterSpiffeIdSpec } from '../../api/clusterspiffeid.js';
import { execute, type Executed, type Rendering } from '../../syntax/template/execute.js';
import { parseTemplate } from '../../syntax/template/parser.js';
import { ANY_POD, templateData, type PodData } from './template-data.js';

/**
 * What a template does whatever the pod, or whatever else than `known`. A fault with the code `parse` or `execute`
 * proves that no pod gets a result. The parts that are strings are in every result that a pod does get.
 */
export function renderForAnyPod(source: string, known: Partial<PodData> = {}): Executed {
  const { template, fault } = parseTemplate(source);
  return template ? execute(template, templateData({ ...ANY_POD, ...known })) : { fault };
}

const RENDERINGS = new WeakMap<ClusterSpiffeIdSpec, Map<string, Executed>>();

/** The same for one of a spec's templates, which runs once however many rules ask. */
export function renderingOf(spec: ClusterSpiffeIdSpec, source: string): Executed {
  if (!source.includes('{{')) return { parts: [source], isCertain: true };
  const known = RENDERINGS.get(spec) ?? new Map<string, Executed>();
  const rendering = known.get(source) ?? renderForAnyPod(source);
  RENDERINGS.set(spec, known.set(source, rendering));
  return rendering;
}

/** Whether it could be any text, or none. */
export function isFreeText(part: Rendering['parts'][number]): boolean {
  return typeof part !== 'string' && !part.isPresent;
}

export function sampleOf(parts: Rendering['parts'], unknown: string = 'x'): string {
  return parts.map((part) => (typeof part === 'string' ? part : unknown)).join('');
}

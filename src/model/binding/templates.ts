import { isSameJson } from '../../api/object.js';
import { complaintOf } from '../../syntax/template/complaint.js';
import { declareStructs } from '../../syntax/template/declare.js';
import { execute, type Executed } from '../../syntax/template/execute.js';
import { parseTemplate, type Parsed } from '../../syntax/template/parser.js';
import { plainPath } from '../../syntax/template/plain.js';
import { read, Unknown } from '../../syntax/template/value.js';
import { quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';

export const TEMPLATE_FIELDS = [
  'Namespace',
  'BindingName',
  'ObjectiveName',
  'PoolName',
  'Mode',
  'ContainerDiscriminatorType',
  'ContainerDiscriminatorValue',
  'TrustDomain',
] as const;

export type TemplateData = Record<(typeof TEMPLATE_FIELDS)[number], string>;

/** The complaint continues a sentence about the template. */
export type TemplateResult =
  { text: string; complaint?: undefined } | { text?: undefined; complaint: string };

const DATA = declareStructs({ binding: TEMPLATE_FIELDS.map((name) => `${name}:string:${name}`).join(' ') })(
  'binding',
);

/** A template that does more than fill in fields could make megabytes of a few characters. */
const MAX_COMPUTED_LENGTH = 2048;

/** Every edit of a pool renders all of its bindings again, so each has to be quick. */
const REPEATS = /\{\{-?\s*(?:range|block|template)\b/;

export function renderTemplate(source: string, data: TemplateData): TemplateResult {
  if (REPEATS.test(source) && !onlyFillsIn(source)) {
    return {
      complaint: 'repeats itself with range, block or template. A binding has no list to go through.',
    };
  }
  const { parts, fault } = renderParts(source, data);
  if (fault?.missing) {
    const fix =
      suggest(fault.missing.name, TEMPLATE_FIELDS) || ` The fields are ${TEMPLATE_FIELDS.join(', ')}.`;
    return { complaint: `uses ${quote(fault.action)}, which is no field.${fix}` };
  }
  if (fault) return { complaint: complaintOf(fault) };
  const unknown = parts.find((part) => typeof part !== 'string');
  if (unknown) {
    return { complaint: `prints ${quote(unknown.label)}, which svidgate cannot. Use text or integers.` };
  }
  const text = (parts as string[]).join('').trim();
  if (text.length > MAX_COMPUTED_LENGTH && !onlyFillsIn(source)) {
    return { complaint: `renders to more than ${MAX_COMPUTED_LENGTH} characters. Shorten it.` };
  }
  return text ? { text } : { complaint: 'renders to nothing. Remove it, or fill it in.' };
}

const LAST_RENDERED = new WeakMap<readonly string[], { data: TemplateData; results: TemplateResult[] }>();
const MANY = 8;

/** An edit of a pool's selector leaves the data as it was, so the results of a long list are kept. */
export function renderTemplates(sources: readonly string[], data: TemplateData): TemplateResult[] {
  const last = LAST_RENDERED.get(sources);
  if (last && isSameJson(last.data, data)) return last.results;
  const results = sources.map((source) => renderTemplate(source, data));
  if (sources.length > MANY) LAST_RENDERED.set(sources, { data, results });
  return results;
}

/** Renders with fields that may be unknown. */
export function renderParts(source: string, data: Record<keyof TemplateData, string | Unknown>): Executed {
  const { template, fault } = parse(source);
  return template ? execute(template, read(DATA, data)) : { fault };
}

export const ANY_POOL = new Unknown('PoolName', true);

/** Neither plain text nor the pool's name as it is. */
export function isComputed(part: string | Unknown): boolean {
  return typeof part !== 'string' && part !== ANY_POOL;
}

/** Whether a template does more with the pool's name than print it. */
export function computesWithPool(source: string, data: TemplateData): boolean {
  if (!source.includes('PoolName') || REPEATS.test(source)) return false;
  const { parts = [] } = renderParts(source, { ...data, PoolName: ANY_POOL });
  return parts.some(isComputed);
}

/** Stored bindings may rely on what 0.1.0 allowed beyond Go. */
function parse(source: string): Parsed {
  return parseTemplate(source, { lenient: true });
}

function onlyFillsIn(source: string): boolean {
  return parse(source).template?.nodes.every((node) => node.type === 'text' || plainPath(node)) ?? false;
}

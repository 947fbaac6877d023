import type { BindingSpec } from '../../api/binding.js';
import { idDefect, MAX_ID_LENGTH, splitId } from '../../syntax/spiffe-id.js';
import { Unknown } from '../../syntax/template/value.js';
import { quote } from '../../text/quote.js';
import type { Policy } from '../policy.js';
import { NAMESPACE_FIELD } from '../problem.js';
import type { Report } from './spelling.js';
import { ANY_POOL, isComputed, renderParts, renderTemplate, type TemplateData } from './templates.js';

const DEFAULT_ID_PREFIX = '/ns/{{ .Namespace }}/';
const FIELD = ['spiffeIDTemplate'];

/** The path that kleym gives each spelling. Nothing when a part is missing, which has been reported. */
export function defaultPath(
  spec: BindingSpec,
  { Namespace, Mode, PoolName, ObjectiveName }: TemplateData,
  account: string | undefined,
  variant: string | undefined,
): string | undefined {
  if (spec.identityBoundary) {
    return (
      account && variant && `/ns/${Namespace}/sa/${account}/inference/pool/${PoolName}/variant/${variant}`
    );
  }
  if (Mode === 'PoolOnly') return `/ns/${Namespace}/pool/${PoolName}`;
  return ObjectiveName && `/ns/${Namespace}/objective/${ObjectiveName}`;
}

/** The binding's SPIFFE ID, when it has a valid one. */
export function renderId(
  spec: BindingSpec,
  data: TemplateData,
  usualPath: string | undefined,
  policy: Policy,
  report: Report,
): string | undefined {
  const template = spec.spiffeIDTemplate;
  if (!template) {
    if (!usualPath) return undefined;
    const id = `spiffe://${data.TrustDomain}${usualPath}`;
    const defect = bindingIdDefect(id, policy);
    if (!defect) return id;
    const source = data.Mode === 'PoolOnly' ? 'pool' : 'objective';
    const fix = `Rename the ${source}, or set spec.spiffeIDTemplate.`;
    return report('InvalidSPIFFEID', [`${source}Ref`], `yields ${quote(id)}, which ${defect}. ${fix}`);
  }

  const { text: id, complaint } = renderTemplate(template, data);
  if (complaint !== undefined) return report('SPIFFEIDRenderFailed', FIELD, complaint);
  const defect = bindingIdDefect(id, policy);
  if (defect) return report('InvalidSPIFFEID', FIELD, `yields ${quote(id)}, which ${defect}. Correct it.`);

  const prefix = prefixOf(policy);
  const isConfined =
    isInside(splitId(id).path, pathOf(prefix, data)) &&
    (spec.poolRef || isConfinedForAnyPool(template, data, policy));
  if (!isConfined) {
    const outside = `is not confined to ${quote(pathOf(prefix, data))}, so it could be another tenant's`;
    report(
      'ForeignSPIFFEID',
      FIELD,
      `yields ${quote(id)}, which ${outside}. Keep it under that path.`,
      NAMESPACE_FIELD,
    );
  }
  return id;
}

/** An inherited pool name changes with the objective, so it must not be what keeps the ID inside. */
export function isConfinedForAnyPool(template: string, data: TemplateData, policy: Policy): boolean {
  return isInside(pathForAnyPool(template, data, '!'), pathForAnyPool(prefixOf(policy), data, '*'));
}

function prefixOf({ spiffeIdPrefix }: Policy): string {
  return spiffeIdPrefix ?? DEFAULT_ID_PREFIX;
}

function bindingIdDefect(id: string, { trustDomain }: Policy): string | undefined {
  return id.length > MAX_ID_LENGTH ? `is longer than ${MAX_ID_LENGTH} characters` : idDefect(id, trustDomain);
}

function pathOf(template: string, data: TemplateData): string {
  const { text } = renderTemplate(template, data);
  return text === undefined ? '?' : splitId(text).path;
}

/**
 * The start of the path that holds whatever the pool is called, with "?" for its name. Where a template computes
 * with the name, or branches on it, anything could follow, so the path ends there with `ending`.
 */
function pathForAnyPool(template: string, data: TemplateData, ending: string): string {
  let text = '';
  for (const part of renderParts(template, { ...data, PoolName: ANY_POOL }).parts ?? [new Unknown('')]) {
    if (isComputed(part)) return splitId(text.trimStart()).path + ending;
    text += typeof part === 'string' ? part : '?';
  }
  return splitId(text.trim()).path;
}

/** By whole segments: `/ns/a` does not admit `/ns/ab`. */
function isInside(path: string, prefix: string): boolean {
  return path === prefix || path.startsWith(prefix.endsWith('/') ? prefix : `${prefix}/`);
}

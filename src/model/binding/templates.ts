import { parseTemplate } from '../../syntax/template.js';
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

export function renderTemplate(template: string, data: TemplateData): TemplateResult {
  let text = '';
  for (const part of parseTemplate(template)) {
    if (part.type === 'text') {
      text += part.text;
    } else if (part.type === 'unclosed') {
      return { complaint: `never closes ${quote(part.source)}. Add "}}".` };
    } else if (part.type === 'other') {
      return {
        complaint: `uses ${quote(part.source)}. Only fields, trim markers and comments are supported.`,
      };
    } else {
      const field = part.path.join('.');
      if (!Object.hasOwn(data, field)) {
        const fix = suggest(field, TEMPLATE_FIELDS) || ` The fields are ${TEMPLATE_FIELDS.join(', ')}.`;
        return { complaint: `uses ${quote(part.source)}, which is no field.${fix}` };
      }
      text += data[field as keyof TemplateData];
    }
  }
  text = text.trim();
  return text ? { text } : { complaint: 'renders to nothing. Remove it, or fill it in.' };
}

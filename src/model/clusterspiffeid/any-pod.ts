import { execute, type Executed } from '../../syntax/template/execute.js';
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

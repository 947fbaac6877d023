import type { BindingSpec } from '../../api/binding.js';
import { isDnsSubdomain } from '../../syntax/names.js';
import { NAMESPACE, SERVICE_ACCOUNT, valuesOf } from '../../syntax/selector.js';
import { enumerate, quote } from '../../text/quote.js';
import { NAMESPACE_FIELD } from '../problem.js';
import { serviceAccountSelectors, type Report } from './spelling.js';
import { renderTemplates, type TemplateData, type TemplateResult } from './templates.js';

const FIELD = 'workloadSelectorTemplates';
const SELECTOR = /^(?:k8s:[\w-]+|(?!k8s:)[\w.-]+):[^\s\p{Cc}][^\p{Cc}]*$/u;

/** The binding's own selectors, provided that they confine it to its namespace and one service account. */
export function safetySelectors(spec: BindingSpec, data: TemplateData, report: Report): string[] | undefined {
  const { serviceAccountName, workloadSelectorTemplates: templates = [] } = spec;
  const implied = serviceAccountName
    ? serviceAccountSelectors(serviceAccountName, data.Namespace, report)
    : [];
  if (serviceAccountName && templates.length === 0) return implied;

  const rendered = renderTemplates(templates, data).map((result, position) =>
    toSelector(result, position, report),
  );
  if (!implied || !rendered.every((selector) => selector !== undefined)) return undefined;
  const selectors = [...new Set([...implied, ...rendered])];

  const foreign = valuesOf(selectors, NAMESPACE).filter((other) => other !== data.Namespace);
  if (foreign.length > 0) {
    const complaint = `selects namespace ${enumerate(foreign.map(quote))}. A binding may only select its own.`;
    report('UnsafeSelector', [FIELD], complaint, NAMESPACE_FIELD);
  }
  const complaints = confinementComplaints(selectors);
  for (const complaint of complaints) report('UnsafeSelector', [FIELD], complaint);
  const accounts = valuesOf(selectors, SERVICE_ACCOUNT);
  if (serviceAccountName && accounts.length > 1) {
    report('InvalidSpec', ['serviceAccountName'], `disagrees with spec.${FIELD}. Remove one.`);
  }
  return foreign.length + complaints.length === 0 ? selectors : undefined;
}

function toSelector(
  { text, complaint }: TemplateResult,
  position: number,
  report: Report,
): string | undefined {
  const field = [FIELD, position];
  if (complaint !== undefined) return report('SelectorTemplateRenderFailed', field, complaint);
  // SPIRE's controller runs what we write as a template again, with the whole pod as its data.
  if (SELECTOR.test(text) && !text.includes('{{')) return text;
  const fix = 'Write type:value, such as k8s:sa:vllm, without "{{" in the result.';
  return report('UnsafeSelector', field, `yields ${quote(text)}, which is no SPIRE selector. ${fix}`);
}

function confinementComplaints(selectors: readonly string[]): string[] {
  const namespaces = valuesOf(selectors, NAMESPACE);
  const accounts = valuesOf(selectors, SERVICE_ACCOUNT);
  const [account] = accounts;
  const complaints: string[] = [];
  if (namespaces.length === 0 || account === undefined) {
    const missing = [namespaces.length === 0 && 'namespace', account === undefined && 'service account'];
    complaints.push(`selects no ${missing.filter(Boolean).join(' and no ')}. Set spec.serviceAccountName.`);
  }
  if (accounts.length > 1) {
    complaints.push(`selects the service accounts ${enumerate(accounts.map(quote))}. Keep one.`);
  } else if (account !== undefined && !isDnsSubdomain(account)) {
    complaints.push(
      `selects the service account ${quote(account)}, which is no Kubernetes name. Correct it.`,
    );
  }
  return complaints;
}

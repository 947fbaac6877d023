import type { ClusterSpiffeIdSpec } from '../../api/clusterspiffeid.js';
import { ANY_POD, templateData } from '../../model/clusterspiffeid/template-data.js';
import { selectorDefect } from '../../syntax/entry.js';
import { parentIdDefect, splitId, UNKNOWN_TRUST_DOMAIN } from '../../syntax/spiffe-id.js';
import { complaintOf } from '../../syntax/template/complaint.js';
import { execute } from '../../syntax/template/execute.js';
import { Unknown, type Value } from '../../syntax/template/value.js';
import { quote } from '../../text/quote.js';
import type { Entry } from './entry.js';
import { templatesOf, type FieldTemplate } from './parse.js';
import { show, type Pod } from './pod.js';
import type { Surroundings } from './surroundings.js';

// The controller's rendering of one entry.

const CLUSTER_NAME = new Unknown('ClusterName', true);
const CLUSTER_DOMAIN = new Unknown('ClusterDomain', true);

export function dataOf({ metadata, spec }: Pod, { controller, nodes }: Surroundings): Value {
  const node = typeof spec.nodeName === 'string' ? nodes?.get(spec.nodeName) : undefined;
  return templateData({
    trustDomain: controller.trustDomain ?? UNKNOWN_TRUST_DOMAIN,
    clusterName: controller.clusterName ?? CLUSTER_NAME,
    clusterDomain: controller.clusterDomain ?? CLUSTER_DOMAIN,
    podMeta: metadata,
    podSpec: spec,
    nodeMeta: node?.metadata ?? { ...ANY_POD.nodeMeta, name: spec.nodeName },
    nodeSpec: node ? (node.spec ?? {}) : ANY_POD.nodeSpec,
  });
}

interface Text {
  shown: string;
  /** With a harmless letter for whatever is unknown. */
  sample: string;
  /** What precedes the first unknown that could be any text, if there is one. */
  start?: string;
}

/** It adds to `doubts` what could yet make it fail. A failure is returned as its reason. */
function renderText({ field, source, parsed }: FieldTemplate, data: Value, doubts: string[]): Text | string {
  if (!parsed) return { shown: source, sample: source };
  const result = parsed.template ? execute(parsed.template, data) : parsed;
  if (result.fault) {
    const complaint = `${field} ${complaintOf(result.fault).replace(/\.$/, '')}`;
    if (result.fault.code !== 'limit') return complaint;
    doubts.push(complaint);
    return { shown: show(new Unknown(field)), sample: 'x', start: '' };
  }
  const text: Text = { shown: '', sample: '' };
  for (const part of result.parts) {
    if (typeof part !== 'string' && !part.isPresent) text.start ??= text.sample;
    text.shown += show(part);
    text.sample += typeof part === 'string' ? part : 'x';
  }
  if (text.start !== undefined || !result.isCertain) doubts.push(`${field} reads what is unknown`);
  return text;
}

function renderId(
  template: FieldTemplate,
  data: Value,
  trustDomain: string | undefined,
  doubts: string[],
): Text | string {
  const id = renderText(template, data, doubts);
  if (typeof id === 'string') return id;
  // Unknown text before the path could complete anything.
  if (id.start !== undefined && !/:\/\/.*\//.test(id.start) && !/[^\w.:/-]/.test(id.sample)) {
    return { ...id, sample: `spiffe://${trustDomain ?? UNKNOWN_TRUST_DOMAIN}/x` };
  }
  // An ID without a path renders. It is the server that refuses it.
  const defect = parentIdDefect(splitId(id.sample).path ? id.sample : `${id.sample}/x`, trustDomain);
  return defect ? `the ID ${quote(id.shown)} ${defect}` : id;
}

/** The entry, or why it does not render. */
export function renderEntry(
  spec: ClusterSpiffeIdSpec,
  pod: Pod,
  data: Value,
  surroundings: Surroundings,
  doubts: string[],
): Entry | string {
  const templates = templatesOf(spec);
  const id = renderId(templates.id, data, surroundings.controller.trustDomain, doubts);
  if (typeof id === 'string') return id;

  const dnsNames = new Map<string, string>();
  for (const template of templates.dnsNames) {
    const name = renderText(template, data, doubts);
    if (typeof name === 'string') return name;
    dnsNames.set(name.shown, name.sample);
  }
  if (spec.autoPopulateDNSNames) {
    for (const name of serviceNames(pod, surroundings)) dnsNames.set(name.shown, name.sample);
  }

  const selectors: string[] = [];
  for (const template of templates.selectors) {
    const selector = renderText(template, data, doubts);
    if (typeof selector === 'string') return selector;
    const defect = selector.start === undefined && selectorDefect(selector.sample);
    if (defect) return `the selector ${quote(selector.shown)} ${defect}`;
    selectors.push(selector.shown);
  }
  const sample = { spiffeID: id.sample, dnsNames: [...dnsNames.values()] };
  return { spiffeID: id.shown, selectors, dnsNames: [...dnsNames.keys()], sample };
}

function serviceNames({ metadata }: Pod, { services, controller }: Surroundings): Text[] {
  const { clusterDomain } = controller;
  return (services?.get(show(metadata.uid ?? '')) ?? [])
    .flatMap(({ name, namespace }) => {
      const service = `${name}.${namespace}.svc`;
      const full = {
        shown: `${service}.${show(clusterDomain ?? CLUSTER_DOMAIN)}`,
        sample: `${service}.${clusterDomain ?? 'x'}`,
      };
      return [...[name, `${name}.${namespace}`, service].map((shown) => ({ shown, sample: shown })), full];
    })
    .sort((a, b) => (a.shown < b.shown ? -1 : 1));
}

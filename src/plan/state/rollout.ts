import { isDeepStrictEqual } from 'node:util';
import { own } from '../../syntax/template/value.js';
import {
  addedLabels,
  keepsNames,
  podOf,
  REVISION,
  roleOf,
  specOf,
  type PodTemplate,
  type WorkloadName,
} from './pod-templates.js';
import { containersOf, type Container, type Pod } from '../spire/pod.js';

/** What of a template can bear on identities. The API server fills in and respells the lists and objects left out. */
function essenceOf(template: PodTemplate): unknown[] {
  const { 'kubectl.kubernetes.io/restartedAt': _, ...annotations } = template.metadata?.annotations ?? {};
  const containers = containersOf(template).map(({ name, image }) => [name, image]);
  const spec = specOf(template);
  const scalars = Object.entries(spec).filter(([, value]) => value && typeof value !== 'object');
  const nodeSelector = own(spec, 'nodeSelector') ?? {};
  return [
    { ...template.metadata?.labels },
    annotations,
    Object.fromEntries(scalars),
    nodeSelector,
    containers,
  ];
}

function without<Value>(map: Record<string, Value> = {}, keys: object = {}): Record<string, Value> {
  return Object.fromEntries(Object.entries(map).filter(([key]) => !Object.hasOwn(keys, key)));
}

function only<Value>(map: Record<string, Value> = {}, keys: object = {}): Record<string, Value> {
  return without(map, without(map, keys));
}

/** For want of the stored template: the part of a live pod that the new one speaks of. */
function asTemplate(pod: Pod, like: PodTemplate, added: object): PodTemplate {
  const isOwn = ({ name }: Container): boolean => containersOf(like).some((each) => each.name === name);
  const { labels, annotations } = pod.metadata;
  return {
    metadata: {
      labels: without(labels, added),
      annotations: only(annotations, like.metadata?.annotations),
    },
    spec: {
      ...only(pod.spec, like.spec),
      serviceAccountName: pod.spec.serviceAccountName,
      containers: pod.spec.containers.filter(isOwn),
      initContainers: pod.spec.initContainers?.filter(isOwn),
    },
  };
}

/**
 * What a live pod becomes when its workload gets this template. What the pod has beyond the stored template was
 * injected, as a mesh's sidecar is, and will be again.
 */
export function rolledOut(
  pod: Pod,
  workload: WorkloadName,
  template: PodTemplate,
  stored?: PodTemplate,
): Pod {
  const added = addedLabels(workload, roleOf(pod));
  const old = stored ?? asTemplate(pod, template, added);
  if (isDeepStrictEqual(essenceOf(old), essenceOf(template))) return pod;

  const { metadata, spec } = podOf(workload, roleOf(pod), template);
  const declared = new Set([old, template].flatMap((each) => containersOf(each)).map(({ name }) => name));
  const injected = (containers: Container[] = []): Container[] =>
    containers.filter(({ name }) => !declared.has(name));
  const keepsName = keepsNames(workload);
  const kept = keepsName ? without(only(pod.metadata.labels, added), { [REVISION]: '' }) : {};
  return {
    metadata: {
      ...metadata,
      name: keepsName ? pod.metadata.name : metadata.name,
      labels: { ...without(pod.metadata.labels, old.metadata?.labels), ...metadata.labels, ...kept },
      annotations: {
        ...without(pod.metadata.annotations, old.metadata?.annotations),
        ...metadata.annotations,
      },
    },
    spec: {
      ...spec,
      ...(keepsName && { hostname: pod.spec.hostname, subdomain: pod.spec.subdomain }),
      nodeName: workload.kind === 'DaemonSet' ? pod.spec.nodeName : spec.nodeName,
      containers: [...spec.containers, ...injected(pod.spec.containers)],
      initContainers: [...injected(pod.spec.initContainers), ...(spec.initContainers ?? [])],
    },
  };
}

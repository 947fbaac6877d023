import type { KubeObject } from '../api/object.js';
import {
  CONTAINER_IMAGE,
  CONTAINER_NAME,
  NAMESPACE,
  POD_LABEL,
  SERVICE_ACCOUNT,
  slotOf,
  valuesOf,
} from '../syntax/selector.js';
import { enumerate, quote } from '../text/quote.js';

// What SPIRE's Kubernetes workload attestor would make of a pod.

type ContainerStatus = { name: string; image?: string; imageID?: string };

export interface Pod extends KubeObject {
  spec: {
    serviceAccountName?: string;
    nodeName?: string;
    containers: { name: string }[];
    initContainers?: { name: string }[];
  };
  status?: { containerStatuses?: ContainerStatus[]; initContainerStatuses?: ContainerStatus[] };
}

export interface PodMatch {
  pod: string;
  /** The containers that get the identity. */
  containers: string[];
  /** Why there are none. */
  reasons: string[];
}

const NODE_NAME = 'k8s:node-name:';
const POD_NAME = 'k8s:pod-name:';
const CHECKED = [NAMESPACE, SERVICE_ACCOUNT, POD_LABEL, NODE_NAME, POD_NAME, CONTAINER_NAME, CONTAINER_IMAGE];

export function isChecked(selector: string): boolean {
  return CHECKED.some((prefix) => selector.startsWith(prefix));
}

/** Nothing for a pod that is not even close: one that misses a label and something else too. */
export function matchPod(selectors: readonly string[], pod: Pod): PodMatch | undefined {
  const actual = podSelectors(pod);
  const checked = selectors.filter(isChecked);
  const onContainer = checked.filter((selector) => selector.startsWith('k8s:container-'));
  const missed = checked.filter((selector) => !onContainer.includes(selector) && !actual.includes(selector));
  const containers = containersOf(pod).filter((each) =>
    onContainer.every((selector) => each.selectors.includes(selector)),
  );

  const reasons = missed.map((selector) => podReason(selector, actual));
  if (containers.length === 0) reasons.push(containerReason(onContainer, pod));
  if (missed.some((selector) => selector.startsWith(POD_LABEL)) && reasons.length > 1) return undefined;
  return {
    pod: pod.metadata.name ?? '',
    containers: reasons.length > 0 ? [] : containers.map(({ name }) => name),
    reasons,
  };
}

function podSelectors({ metadata, spec }: Pod): string[] {
  return [
    NAMESPACE + metadata.namespace,
    POD_NAME + metadata.name,
    SERVICE_ACCOUNT + (spec.serviceAccountName ?? 'default'),
    ...(spec.nodeName ? [NODE_NAME + spec.nodeName] : []),
    ...Object.entries(metadata.labels ?? {}).map(([key, value]) => `${POD_LABEL}${key}:${value}`),
  ];
}

/** Images come from the status, where the runtime has spelled them its own way. */
function containersOf({ spec, status }: Pod): { name: string; selectors: string[] }[] {
  const statuses = [...(status?.containerStatuses ?? []), ...(status?.initContainerStatuses ?? [])];
  return [...spec.containers, ...(spec.initContainers ?? [])].map(({ name }) => {
    const { image, imageID } = statuses.find((each) => each.name === name) ?? {};
    const images = [image, imageID].filter(Boolean).map((each) => CONTAINER_IMAGE + each);
    return { name, selectors: [CONTAINER_NAME + name, ...images] };
  });
}

function podReason(selector: string, actual: readonly string[]): string {
  const slot = slotOf(selector);
  const label = slot.startsWith(POD_LABEL) && `label ${quote(slot.slice(POD_LABEL.length, -1))}`;
  const what = label || (slot === SERVICE_ACCOUNT ? 'service account' : slot.slice('k8s:'.length, -1));
  const [has] = valuesOf(actual, slot);
  return `its ${what} is ${has === undefined ? 'not set' : quote(has)}, not ${quote(selector.slice(slot.length))}`;
}

function containerReason(wanted: readonly string[], pod: Pod): string {
  const all = containersOf(pod).flatMap(({ selectors }) => selectors);
  const [names, images] = [valuesOf(all, CONTAINER_NAME), valuesOf(all, CONTAINER_IMAGE)];
  const name = valuesOf(wanted, CONTAINER_NAME).find((each) => !names.includes(each));
  if (name !== undefined) {
    return `it has no container named ${quote(name)}, only ${enumerate(names.map(quote))}`;
  }
  if (images.length === 0) return 'its status reports no images yet';
  const image = quote(valuesOf(wanted, CONTAINER_IMAGE).join());
  return `no container runs ${image}: its status spells the images ${images.map(quote).join(', ')}`;
}

import type { Labels } from '../../api/object.js';
import type { Unknown } from '../../syntax/template/value.js';

export interface Container {
  name: string;
  image?: string;
  /** `Always` makes an init container a sidecar. */
  restartPolicy?: string;
}

export interface ContainerStatus {
  name: string;
  image?: string;
  imageID?: string;
  state?: { running?: object; terminated?: object };
}

export interface Owner {
  kind: string;
  name: string;
  uid?: string;
  controller?: boolean;
}

/** A pod as the API server returns it. One that is yet to be created has `Unknown`s in it. */
export interface Pod {
  metadata: {
    namespace: string;
    name: string | Unknown;
    uid?: string | Unknown;
    deletionTimestamp?: string;
    labels?: Record<string, string | Unknown>;
    annotations?: Labels;
    ownerReferences?: Owner[] | Unknown;
  };
  spec: {
    serviceAccountName?: string;
    serviceAccount?: string;
    nodeName?: string | Unknown;
    hostname?: string | Unknown;
    subdomain?: string | Unknown;
    containers: Container[];
    initContainers?: Container[];
  };
  status?: {
    phase?: string;
    containerStatuses?: ContainerStatus[];
    initContainerStatuses?: ContainerStatus[];
  };
}

/** Ephemeral containers are left out: the agent never attests them. */
export function containersOf({ spec }: Pick<Pod, 'spec'>): Container[] {
  return spec.initContainers ? [...spec.containers, ...spec.initContainers] : spec.containers;
}

export function statusOf({ status }: Pod, { name }: Container): ContainerStatus | undefined {
  const isIts = (each: ContainerStatus): boolean => each.name === name;
  return status?.containerStatuses?.find(isIts) ?? status?.initContainerStatuses?.find(isIts);
}

/** SPIRE keeps its entries, but none of its containers will ask for an identity again. */
export function isFinished({ status }: Pod): boolean {
  return status?.phase === 'Succeeded' || status?.phase === 'Failed';
}

export function serviceAccountOf({ spec }: Pick<Pod, 'spec'>): string {
  return spec.serviceAccountName || spec.serviceAccount || 'default';
}

const UNKNOWN_MARK = '<unknown ';

/** How text that may be unknown is shown. */
export function show(text: string | Unknown): string {
  return typeof text === 'string' ? text : `${UNKNOWN_MARK}${text.label}>`;
}

export function showsUnknown(text: string): boolean {
  return text.includes(UNKNOWN_MARK);
}

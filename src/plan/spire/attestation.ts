import { Unknown } from '../../syntax/template/value.js';
import { enumerate, quote } from '../../text/quote.js';
import {
  containersOf,
  serviceAccountOf,
  show,
  showsUnknown,
  statusOf,
  type Container,
  type Pod,
} from './pod.js';
import { namespaceLabels, podLabels } from './selection.js';
import type { Surroundings } from './surroundings.js';

// What SPIRE's Kubernetes workload attestor would make of a container.

export interface Subject {
  readonly pod: Pod;
  readonly container: Container;
  readonly surroundings: Pick<Surroundings, 'namespaces'>;
}

type Values = readonly (string | Unknown | undefined | null)[];

const imagesOf = (pod: Pod, containers: readonly Container[] = []): Values =>
  containers.flatMap((container): Values => {
    const { image, imageID } = statusOf(pod, container) ?? {};
    return image ? [image, imageID || undefined] : [new UnknownImage(container.image ?? '')];
  });

/** The runtime spells an image its own way. Until it has, we only take different names for different images. */
class UnknownImage extends Unknown {
  mayBe(spelling: string): boolean {
    const nameOf = (image: string): string | undefined =>
      /([^/:@]*)(?::[^/@]*)?(?:@.*)?$/.exec(image.slice(-512))?.[1];
    return (
      spelling.startsWith('sha256:') || this.label.endsWith('…') || nameOf(spelling) === nameOf(this.label)
    );
  }
}

function ownersOf({ metadata: { ownerReferences = [] } }: Pod, field: 'name' | 'uid'): Values {
  return ownerReferences instanceof Unknown
    ? [null]
    : ownerReferences.map((each) => `${each.kind}:${each[field]}`);
}

/** For each kind of `k8s` selector, what it is about and the values that a container has. A label's takes its key. */
const KINDS = new Map<string, [noun: string, values: (subject: Subject, key: string) => Values]>([
  ['ns', ['namespace', ({ pod }) => [pod.metadata.namespace]]],
  ['sa', ['service account', ({ pod }) => [serviceAccountOf(pod)]]],
  ['node-name', ['node-name', ({ pod }) => [pod.spec.nodeName]]],
  ['pod-name', ['pod-name', ({ pod }) => [pod.metadata.name]]],
  ['pod-uid', ['uid', ({ pod }) => [pod.metadata.uid]]],
  ['pod-label', ['label', ({ pod }, key) => [podLabels(pod)(key)]]],
  [
    'ns-label',
    [
      "namespace's label",
      ({ pod, surroundings }, key) => [namespaceLabels(pod.metadata.namespace, surroundings)(key)],
    ],
  ],
  ['pod-owner', ['owner', ({ pod }) => ownersOf(pod, 'name')]],
  ['pod-owner-uid', ['owner', ({ pod }) => ownersOf(pod, 'uid')]],
  ['pod-image', ['image', ({ pod }) => imagesOf(pod, pod.spec.containers)]],
  ['pod-init-image', ['init image', ({ pod }) => imagesOf(pod, pod.spec.initContainers)]],
  ['pod-image-count', ['number of containers', ({ pod }) => [String(pod.spec.containers.length)]]],
  [
    'pod-init-image-count',
    ['number of init containers', ({ pod }) => [String(pod.spec.initContainers?.length ?? 0)]],
  ],
  ['container-name', ['name', ({ container }) => [container.name]]],
  ['container-image', ['image', ({ pod, container }) => imagesOf(pod, [container])]],
]);

const SELECTOR = /^k8s:(?:((?:pod|ns)-label):([^:]*)|([^:]*)):(.*)$/s;

function partsOf(selector: string): { kind: string; key: string; value: string } {
  const [, label, key = '', other = '', value = ''] = SELECTOR.exec(selector) ?? [];
  return { kind: label ?? other, key, value };
}

/** Whether only the agent can tell: it is another attestor's selector, or one that its settings may turn off. */
export function needsAgent(selector: string): boolean {
  return /^(?!k8s:|k8s_p?sat:)|^k8s:(?:ns-label:|image-signature|image-attestations:)/.test(selector);
}

/** Whether the container has the selector. Nothing when that is unknown. */
export function attest(selector: string, subject: Subject): boolean | undefined {
  const { kind, key, value } = partsOf(selector);
  const values = KINDS.get(kind)?.[1](subject, key);
  if (!values) return needsAgent(selector) || showsUnknown(selector) ? undefined : false;
  if (values.some((each) => each !== undefined && each !== null && show(each) === value)) {
    return kind === 'ns-label' ? undefined : true;
  }
  const mayMatch = (each: Values[number]): boolean =>
    each instanceof UnknownImage ? each.mayBe(value) : typeof each === 'object';
  return showsUnknown(selector) || values.some(mayMatch) ? undefined : false;
}

/** Why the container lacks the selector, such as `its service account is "default", not "vllm"`. */
export function mismatch(selector: string, subject: Subject): string {
  const { kind, key, value } = partsOf(selector);
  const [noun, valuesOf] = KINDS.get(kind) ?? [];
  if (!valuesOf) return `the agent gives no workload the selector ${quote(selector)}`;
  const has = valuesOf(subject, key).flatMap((each) =>
    each ? [quote(each instanceof Unknown ? each.label : each)] : each === '' ? ['""'] : [],
  );
  return `its ${noun}${key && ` ${quote(key)}`} is ${enumerate([...new Set(has)]) || 'not set'}, not ${quote(value)}`;
}

export function subjectsOf(pod: Pod, surroundings: Subject['surroundings']): Subject[] {
  return containersOf(pod).map((container) => ({ pod, container, surroundings }));
}

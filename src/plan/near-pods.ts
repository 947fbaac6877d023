import { CONTAINER_IMAGE, CONTAINER_NAME, POD_LABEL, valuesOf } from '../syntax/selector.js';
import { enumerate, quote } from '../text/quote.js';
import { attest, mismatch, needsAgent, subjectsOf, type Subject } from './spire/attestation.js';
import { containersOf, show, statusOf, type Pod } from './spire/pod.js';

export interface PodMatch {
  pod: string;
  /** The containers that have all of the selectors. */
  containers: string[];
  /** Why there are none. */
  reasons: string[];
}

/** A binding's selectors on a live pod. Nothing for one that is not even close: it misses a label and more. */
export function matchPod(selectors: readonly string[], pod: Pod): PodMatch | undefined {
  const subjects = subjectsOf(pod, {});
  const checked = selectors.filter((selector) => !needsAgent(selector));
  const onContainer = checked.filter(
    (selector) => selector.startsWith(CONTAINER_NAME) || selector.startsWith(CONTAINER_IMAGE),
  );
  const matching = subjects.filter((subject) => onContainer.every((selector) => attest(selector, subject)));
  const any = subjects[0] as Subject;
  const missed = checked.filter(
    (selector) => !onContainer.includes(selector) && attest(selector, any) === false,
  );

  const reasons = missed.map((selector) => mismatch(selector, any));
  if (matching.length === 0) reasons.push(containerReason(onContainer, pod));
  if (missed.some((selector) => selector.startsWith(POD_LABEL)) && reasons.length > 1) return undefined;
  const containers = reasons.length > 0 ? [] : matching.map(({ container }) => container.name);
  return { pod: show(pod.metadata.name), containers, reasons };
}

function containerReason(wanted: readonly string[], pod: Pod): string {
  const containers = containersOf(pod);
  const names = containers.map(({ name }) => name);
  const name = valuesOf(wanted, CONTAINER_NAME).find((each) => !names.includes(each));
  if (name !== undefined) {
    return `it has no container named ${quote(name)}, only ${enumerate(names.map(quote))}`;
  }
  const images = containers.flatMap((container) => {
    const { image, imageID } = statusOf(pod, container) ?? {};
    return [image, imageID].flatMap((each) => (each ? [quote(each)] : []));
  });
  if (images.length === 0) return 'its status reports no images yet';
  return `no container runs ${quote(valuesOf(wanted, CONTAINER_IMAGE).join())}: its status spells the images ${images.join(', ')}`;
}

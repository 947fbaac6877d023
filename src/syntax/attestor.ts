import { suggest } from '../text/suggest.js';
import { selectorDefect } from './entry.js';
import { isDnsLabel, isDnsSubdomain, isLabelKey, isLabelValue } from './names.js';

// What SPIRE's Kubernetes workload attestor can report of a container.

interface Form {
  readonly fits: (value: string) => boolean;
  readonly wanted: string;
}

const NAME: Form = { fits: isDnsSubdomain, wanted: 'a Kubernetes name' };
const SHORT_NAME: Form = { fits: isDnsLabel, wanted: 'a Kubernetes name without dots' };
const COUNT: Form = { fits: (value) => /^\d+$/.test(value), wanted: 'a number' };
const WORD: Form = { fits: (value) => /^\S+$/.test(value), wanted: 'a value without spaces' };
const TEXT: Form = { fits: Boolean, wanted: 'a value' };
const OWNER: Form = { fits: (value) => /^[^:\s]+:\S/.test(value), wanted: 'KIND:VALUE' };
const LABEL: Form = {
  fits(label) {
    const [key = '', value, ...more] = label.split(':');
    return isLabelKey(key) && value !== undefined && isLabelValue(value) && more.length === 0;
  },
  wanted: 'a label as KEY:VALUE',
};

const SIGNATURE_PARTS = [
  'value',
  'subject',
  'issuer',
  'log-id',
  'log-index',
  'integrated-time',
  'signed-entry-timestamp',
];

const KINDS = new Map<string, Form>([
  ['ns', SHORT_NAME],
  ['sa', NAME],
  ['node-name', NAME],
  ['pod-name', NAME],
  ['pod-uid', WORD],
  ['pod-label', LABEL],
  ['ns-label', LABEL],
  ['pod-owner', OWNER],
  ['pod-owner-uid', OWNER],
  ['pod-image', WORD],
  ['pod-init-image', WORD],
  ['pod-image-count', COUNT],
  ['pod-init-image-count', COUNT],
  ['container-name', SHORT_NAME],
  ['container-image', WORD],
  ['image-signature', TEXT],
  ['image-attestations', TEXT],
  ...SIGNATURE_PARTS.map((part): [string, Form] => [`image-signature-${part}`, TEXT]),
]);

/** What people write instead, too far off for a spelling hint. */
const MEANT = new Map([
  ['namespace', 'ns'],
  ['serviceaccount', 'sa'],
  ['label', 'pod-label'],
  ['container', 'container-name'],
]);

/**
 * Why no workload has this selector, as sentences about it. Other attestors' selectors pass, and so do malformed ones.
 * With `isPartial`, only its start is known.
 */
export function attestorDefect(selector: string, isPartial: boolean = false): string | undefined {
  const parts = selector.split(':');
  const [type = '', kind = '', ...value] = parts;
  if (isPartial ? parts.length < 3 : selectorDefect(selector)) return undefined;
  if (type !== 'k8s') {
    const isMeant = KINDS.has(type) || /^\s*(?:k8s?|kubernetes)\s*$/i.test(type);
    return isMeant ? 'has a type that no attestor reports. Start it with "k8s:".' : undefined;
  }
  const form = KINDS.get(kind);
  if (form) {
    const fits = isPartial ? form !== LABEL || !selector.includes('=') : form.fits(value.join(':'));
    return fits ? undefined : `needs ${form.wanted} after "k8s:${kind}:".`;
  }
  const meant = MEANT.get(kind.toLowerCase().replace(/[-_]/g, ''));
  const fix = meant ? ` Did you mean "${meant}"?` : suggest(kind, [...KINDS.keys()]);
  return `is of no kind that SPIRE's Kubernetes attestor reports.${fix || ' Use one such as ns, sa or pod-label.'}`;
}

import { keyOf } from '../api/object.js';
import { UNKNOWN_TRUST_DOMAIN } from '../syntax/spiffe-id.js';
import { printable } from '../text/quote.js';
import type { ClusterExplanation, Explanation } from './explanation.js';

type Row = [label: string, lines: readonly string[]];

const LABEL_WIDTH = 14;

export function explanationText(explanation: Explanation): string {
  const { binding, mode, objective, pool, spiffeID, selectors, fingerprint, findings, peers, cluster } =
    explanation;
  const hint = spiffeID?.includes(`//${UNKNOWN_TRUST_DOMAIN}/`)
    ? ' (pass --trust-domain for the real one)'
    : '';
  const rows: Row[] = [
    ['Binding', [`${keyOf(binding.namespace, binding.name)} (${mode})`]],
    ['Objective', reference(objective)],
    ['Pool', reference(pool)],
    ['SPIFFE ID', spiffeID ? [spiffeID + hint] : []],
    ['Selectors', selectors],
    ['Fingerprint', fingerprint ? [fingerprint] : []],
    ['Findings', findings.map(({ severity, code, message }) => `${severity} ${code}: ${message}`)],
    ['Peers', peers.map(({ kind, namespace, name }) => `${kind} ${keyOf(namespace, name)}`)],
    ...(cluster ? clusterRows(cluster) : []),
  ];
  return rows
    .flatMap(([label, lines]) =>
      (lines.length > 0 ? lines : ['none']).map(
        (line, at) => `${(at === 0 ? label : '').padEnd(LABEL_WIDTH)}${printable(line)}\n`,
      ),
    )
    .join('');
}

function reference(target: Explanation['pool']): string[] {
  return target ? [`${target.name} (${target.group ?? 'not found'})`] : [];
}

function clusterRows({
  output,
  matches,
  nearMisses,
  uncheckedSelectors,
  otherClusterSPIFFEIDs,
}: ClusterExplanation): Row[] {
  const stats = Object.entries(output?.stats ?? {}).map(([name, value]) => `${name}=${value}`);
  const unchecked: Row[] = uncheckedSelectors.length > 0 ? [['Not checked', uncheckedSelectors]] : [];
  return [
    [
      'Output',
      output
        ? [
            output.name,
            stats.join(' ') || "no stats: SPIRE's controller has not handled it (is its class watched?)",
          ]
        : [],
    ],
    ['Matches', matches.map(({ pod, containers }) => `pod ${pod}: ${containers.join(', ')}`)],
    ['Near misses', nearMisses.map(({ pod, reasons }) => `pod ${pod}: ${reasons.join('; ')}`)],
    ...unchecked,
    [
      'Also on them',
      otherClusterSPIFFEIDs.map(
        ({ name, className, fallback, spiffeIDTemplate, pods }) =>
          `${name}${fallback ? ' (fallback)' : ''}: ${spiffeIDTemplate} on ${pods.join(', ')}${className && `, for the class ${className}`}`,
      ),
    ],
  ];
}

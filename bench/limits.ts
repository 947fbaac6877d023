import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { call } from '../test/support/http.js';
import {
  binding,
  clusterSpiffeId,
  container,
  onPool,
  pool,
  review,
  staticEntry,
} from '../test/support/objects.js';
import { MAIN, run, succeed, tempFolder } from '../test/support/process.js';
import { alternate, limitRow, ratioRow, timed, type Row } from './measure.js';
import { longestDelay, serveState } from './server.js';
import { NS, population } from './shapes.js';

// The costliest objects that we could think of, just within the limits and far past them.

const times = <T>(count: number, make: (n: number) => T): T[] =>
  Array.from({ length: count }, (_, n) => make(n));
const labels = (count: number): object => Object.fromEntries(times(count, (n) => [`k${n}`, 'v']));
const expressions = (count: number, operator: string, width: number): object => ({
  podSelector: {
    matchExpressions: times(count, (n) => ({
      key: 'k',
      operator,
      values: times(width, (m) => `v${operator === 'In' ? m : n * width + m}`),
    })),
  },
});
const selecting = (templates: string[]): object => ({
  ...onPool('p0'),
  ...container('wide'),
  workloadSelectorTemplates: templates,
});
const LOOP = '{{ range 999 }}{{ range 999 }}{{ range 999 }}{{ end }}{{ end }}{{ end }}';

const WITHIN: Record<string, (name: string) => any> = {
  'a ClusterSPIFFEID with 200 NotIn expressions': (name) =>
    clusterSpiffeId(name, expressions(200, 'NotIn', 1)),
  'a ClusterSPIFFEID with two lists of 500 values': (name) =>
    clusterSpiffeId(name, expressions(2, 'In', 500)),
  'a ClusterSPIFFEID with 1,000 labels': (name) =>
    clusterSpiffeId(name, { podSelector: { matchLabels: labels(1000) } }),
  'a ClusterSPIFFEID with 1,000 selectors': (name) =>
    clusterSpiffeId(name, { workloadSelectorTemplates: times(1000, (n) => `k8s:pod-image:i${n}`) }),
  'a ClusterSPIFFEID with 50 looping templates': (name) =>
    clusterSpiffeId(name, { dnsNameTemplates: times(50, (n) => `n${n}${LOOP}`) }),
  'a ClusterSPIFFEID with 1,000 long DNS names': (name) =>
    clusterSpiffeId(name, { dnsNameTemplates: times(1000, (n) => `n${n}${'.a'.repeat(55)}`) }),
  'a ClusterStaticEntry with 1,000 selectors': (name) =>
    staticEntry(name, { selectors: times(1000, (n) => `k8s:pod-image:i${n}`) }),
  'a binding with 500 selectors': (name) => binding(NS, name, selecting(times(500, (n) => `a:${n}`))),
  'a binding with 180 looping templates': (name) =>
    binding(NS, name, selecting(times(180, (n) => `a:${n}${LOOP}`))),
};
const BEYOND: Record<string, () => any> = {
  'a ClusterSPIFFEID with 30,000 NotIn expressions': () =>
    clusterSpiffeId('x', expressions(30_000, 'NotIn', 1)),
  'a ClusterSPIFFEID with 2,000 looping templates': () =>
    clusterSpiffeId('x', { dnsNameTemplates: times(2000, (n) => `n${n}${LOOP}`) }),
  'a pool with 10,000 labels': () => pool(NS, 'p1', labels(10_000)),
};

export async function* limits(): AsyncGenerator<Row> {
  // Each meets ten stored copies of itself, among 1,000 ordinary bindings.
  const stored = Object.values(WITHIN).flatMap((make, kind) => times(10, (n) => make(`stored-${kind}-${n}`)));
  const replica = await serveState([...population(1000, 100), ...stored], {
    cwd: tempFolder(),
    measuresDelay: true,
  });
  const objects = [
    ...Object.entries(WITHIN).map(([what, make]) => [what, make('new')]),
    ['a pool with 120 labels and 100 bindings', pool(NS, 'p1', labels(120))],
    // Each binding is rendered again, so this grows with their number.
    ['a pool with 20 of the largest bindings', pool(NS, 'p0', labels(2))],
    ...Object.entries(BEYOND).map(([what, make]) => [what, make()]),
  ];
  for (const [what, object] of objects) {
    const body = JSON.stringify(review(object));
    const delay = await longestDelay(replica, async () => {
      const { status } = await call(`${replica.url}/validate`, { rejectUnauthorized: false }, body);
      if (status !== 200) throw new Error(`${what} got HTTP ${status}`);
    });
    yield limitRow(`Hold of the event loop for ${what}`, delay, 'ms', 100);
  }
  await replica.stop();

  const runs = [10_000, 1000].map((count) => {
    const file = join(tempFolder(), 'all.json');
    writeFileSync(file, JSON.stringify({ apiVersion: 'v1', kind: 'List', items: times(count, overlapping) }));
    return () => timed(() => succeed(run(process.execPath, [MAIN, 'check', file])));
  });
  yield ratioRow(
    '`check` on 10,000 overlapping ClusterSPIFFEIDs against 1,000',
    await alternate(3, runs),
    'ms',
    '≤',
    12,
  );
}

/** Each selects the pods of all the others. */
function overlapping(n: number): object {
  return clusterSpiffeId(`id-${n}`, { podSelector: { matchLabels: { app: 'web' } } });
}

import { call } from '../test/support/http.js';
import { binding, clusterSpiffeId, container, onPool, pool, review } from '../test/support/objects.js';
import { tempFolder } from '../test/support/process.js';
import { limitRow, type Row } from './measure.js';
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
  'a ClusterSPIFFEID with 800 NotIn expressions': (name) =>
    clusterSpiffeId(name, expressions(800, 'NotIn', 1)),
  'a ClusterSPIFFEID with two lists of 2,000 values': (name) =>
    clusterSpiffeId(name, expressions(2, 'In', 2000)),
  'a ClusterSPIFFEID with 4,000 labels': (name) =>
    clusterSpiffeId(name, { podSelector: { matchLabels: labels(4000) } }),
  'a ClusterSPIFFEID with 4,000 selectors': (name) =>
    clusterSpiffeId(name, { workloadSelectorTemplates: times(4000, (n) => `k8s:pod-image:i${n}`) }),
  'a ClusterSPIFFEID with 2,000 looping templates': (name) =>
    clusterSpiffeId(name, { dnsNameTemplates: times(2000, (n) => `n${n}${LOOP}`) }),
  'a binding with 1,500 selectors': (name) => binding(NS, name, selecting(times(1500, (n) => `a:${n}`))),
  'a binding with 180 looping templates': (name) =>
    binding(NS, name, selecting(times(180, (n) => `a:${n}${LOOP}`))),
};
const BEYOND: Record<string, () => any> = {
  'a ClusterSPIFFEID with 30,000 NotIn expressions': () =>
    clusterSpiffeId('x', expressions(30_000, 'NotIn', 1)),
  'a pool with 10,000 labels': () => pool(NS, 'p0', labels(10_000)),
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
}

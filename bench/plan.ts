import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { clusterSpiffeId, namespace } from '../test/support/objects.js';
import { MAIN, run, succeed, tempFolder } from '../test/support/process.js';
import { pod, stored } from '../test/support/workloads.js';
import { alternate, figure, ratioRow, timed, type Row } from './measure.js';

const NAMESPACES = 50;
const BY_ACCOUNT =
  'spiffe://{{ .TrustDomain }}/ns/{{ .PodMeta.Namespace }}/sa/{{ .PodSpec.ServiceAccountName }}';

/** Ten pods of two containers to a Deployment, and 500 ClusterSPIFFEIDs, of which one is a fallback. */
function world(pods: number): object[] {
  const place = (n: number): string => `team-${n % NAMESPACES}`;
  const spec = (n: number): object => ({
    spiffeIDTemplate: n % 2 ? `${BY_ACCOUNT}/{{ index .PodMeta.Labels "app" }}` : `${BY_ACCOUNT}/app-${n}`,
    podSelector:
      n % 10
        ? { matchLabels: { app: `app-${n}` } }
        : { matchExpressions: [{ key: `app-${n}`, operator: 'Exists' }] },
    ...(n % 3 === 0 && { namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': place(n) } } }),
    ...(n % 4 === 0 && { workloadSelectorTemplates: ['k8s:container-name:server'] }),
  });
  return [
    ...Array.from({ length: NAMESPACES }, (_, n) => namespace(place(n))),
    clusterSpiffeId('default', { spiffeIDTemplate: BY_ACCOUNT, fallback: true }),
    ...Array.from({ length: 499 }, (_, n) => clusterSpiffeId(`id-${n}`, spec(n))),
    ...Array.from({ length: pods }, (_, n) => {
      const owner = Math.floor(n / 10);
      return stored(
        pod(place(owner), `pod-${n}`, { owner: `web-${owner}`, labels: { app: `app-${owner % 500}` } }),
      );
    }),
  ];
}

const seconds =
  (...args: string[]) =>
  async (): Promise<number> =>
    (await timed(() => succeed(run(process.execPath, args)))) / 1000;

const PARSE_JSON = "JSON.parse(require('node:fs').readFileSync(process.argv[1], 'utf8'))";

export async function* plan(): AsyncGenerator<Row> {
  const planning = (file: string): (() => Promise<number>) =>
    seconds(MAIN, 'plan', file, '--trust-domain=example.org');
  function write(name: string, text: string): string {
    const file = join(tempFolder(), name);
    writeFileSync(file, text);
    return file;
  }
  const [small, large] = [5000, 50_000].map((pods) =>
    write(
      'all.yaml',
      world(pods)
        .map((object) => stringify(object))
        .join('---\n'),
    ),
  );
  const [ofSmall, ofLarge, parsing] = await alternate(1, [
    planning(small),
    planning(large),
    seconds(join(import.meta.dirname, 'baselines/parse-only.js'), large),
  ]);
  const what = `\`plan\` on ${figure(50_000)} pods and 500 ClusterSPIFFEIDs`;
  yield ratioRow(`${what} against only parsing, as YAML`, [ofLarge, parsing], 's', '≤', 5);
  yield ratioRow('`plan` on 50,000 pods against 5,000', [ofLarge, ofSmall], 's', '≤', 12);

  const list = write(
    'all.json',
    JSON.stringify({ apiVersion: 'v1', kind: 'List', items: world(50_000) }, null, 4),
  );
  const times = await alternate(3, [planning(list), seconds('-e', PARSE_JSON, list)]);
  yield ratioRow(`${what} against only parsing, as one JSON List`, times, 's', '≤', 5);
}

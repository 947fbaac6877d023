import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { parse } from 'yaml';
import { doc } from '../support/docs.js';
import { settled } from '../support/inspect.js';
import { binding, bound } from '../support/objects.js';
import { ROOT, run } from '../support/process.js';
import { describeCluster } from '../support/suite.js';

const { spec: rules } = parse(
  readFileSync(join(ROOT, 'manifests/components/prometheus/alerts.yaml'), 'utf8'),
);

const QUERIES: string[] = JSON.parse(doc('manifests/components/grafana/svidgate.json')).panels.flatMap(
  ({ targets }) => targets.map(({ expr }) => expr.replaceAll('$__rate_interval', '5m')),
);

// For each alert: its series, a history that must fire it, and one that must not. A step is one minute.
const HISTORIES = {
  SvidgateDown: ['up{job="svidgate"}', '0x180', '1x180'],
  SvidgateCannotJudge: ['svidgate_admission_verdicts_total{code="Unavailable"}', '0+1x180', '3x180'],
  SvidgateCacheStale: ['svidgate_cache_age_seconds', '0+60x180', '20x180'],
  SvidgateNoLeader: ['svidgate_leader', '0x180', '1x180'],
  SvidgateReconcileErrors: ['svidgate_reconcile_errors_total', '0+1x180', '3x180'],
  SvidgateStoredCollision: ['svidgate_bindings{reason="IdentityCollision"}', '2x180', '0x180'],
  SvidgateCertificateExpiring: ['svidgate_certificate_expiry_timestamp_seconds', '86400x180', '3600+60x180'],
  SvidgateUnreadableAPIVersion: ['svidgate_bindings{reason="UnreadableAPIVersion"}', '2x180', '0x180'],
  SvidgateUntrustedReviews: ['svidgate_untrusted_reviews_total', '0+1x180', '3x180'],
};

describeCluster('promtool', {}, (cluster) => {
  let metrics: string;
  beforeAll(async () => {
    const [replica] = await (await cluster.install()).serve();
    const ns = await cluster.namespace();
    await cluster.api.store(...bound(ns, 'chat'));
    await settled(cluster.api, binding(ns, 'chat'));
    metrics = await (await replica.probe('/metrics')).text();
  });

  it('finds nothing wrong with the metrics of a working replica', async () => {
    expect(await run('promtool', ['check', 'metrics'], { input: metrics })).toEqual({
      code: 0,
      stdout: '',
      stderr: '',
    });
  });

  it('sees exactly the metrics that the manual lists, among them all that the alerts use', () => {
    const exported = Array.from(metrics.matchAll(/^# TYPE (\S+)/gm), ([, name]) => name).sort();
    expect(
      Array.from(doc('docs/reference.md').matchAll(/^\| `(svidgate_\w+)`/gm), ([, name]) => name).sort(),
    ).toEqual(exported);
    expect(exported).toEqual(expect.arrayContaining(JSON.stringify(rules).match(/svidgate_\w+/g)!));
  });

  it("accepts the dashboard's queries, which use every metric and only series and labels that exist", async () => {
    const group = { name: 'dashboard', rules: QUERIES.map((expr, n) => ({ record: `query${n}`, expr })) };
    const file = cluster.write('queries.yaml', JSON.stringify({ groups: [group] }));
    expect(await run('promtool', ['check', 'rules', file])).toMatchObject({ code: 0 });
    for (const query of QUERIES) {
      const [series] = /svidgate_\w+/.exec(query) ?? [];
      if (!series) continue;
      const sample = metrics.split('\n').find((line) => line.split(/[ {]/)[0] === series);
      expect(sample, query).toBeDefined();
      const labels = query.match(/(?<=by \()[^)]+|\w+(?=!?=)/g) ?? [];
      for (const label of labels.flatMap((each) => each.split(', '))) {
        expect(sample, query).toContain(`${label}="`);
      }
    }
    for (const [, name] of metrics.matchAll(/^# TYPE (\S+)/gm)) expect(QUERIES.join()).toContain(name);
  });

  it('finds an entry in the runbook for each alert, and no other', () => {
    const entries = doc('docs/runbook.md').match(/(?<=^## ).*/gm)!;
    expect(
      rules.groups[0].rules.map(({ alert, annotations }) => [
        alert,
        annotations.runbook_url.split('/docs/')[1],
      ]),
    ).toEqual(entries.map((name) => [name, `runbook.md#${name.toLowerCase()}`]));
  });

  it('accepts the alert rules, and sees each fire when it should and only then', async () => {
    const file = cluster.write('rules.yaml', JSON.stringify(rules));
    expect(await run('promtool', ['check', 'rules', file])).toMatchObject({ code: 0 });
    const tests = rules.groups[0].rules.flatMap(({ alert, labels, annotations }) => {
      const [series, firing, quiet] = HISTORIES[alert];
      return [firing, quiet].map((values) => ({
        interval: '1m',
        input_series: [{ series, values }],
        alert_rule_test: [
          {
            eval_time: '150m',
            alertname: alert,
            exp_alerts: values === firing ? [{ exp_labels: labels, exp_annotations: annotations }] : [],
          },
        ],
      }));
    });
    const result = await run('promtool', [
      'test',
      'rules',
      cluster.write('tests.yaml', JSON.stringify({ rule_files: [file], tests })),
    ]);
    expect(result.stdout + result.stderr).toContain('SUCCESS');
  });
});

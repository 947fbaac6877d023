import { Counter, Gauge, Histogram, Registry } from 'prom-client';

export interface VerdictLabels {
  kind: string;
  operation: string;
  decision: string;
  code: string;
}

/** Gauges, which are read when scraped: name, help, and the label if there is one. */
const GAUGES = {
  cacheObjects: ['svidgate_cache_objects', 'Objects in the cache.', 'resource'],
  cacheAge: ['svidgate_cache_age_seconds', 'Time since the API server was last heard from.', 'resource'],
  pendingIntents: [
    'svidgate_ledger_pending_intents',
    "This replica's admitted writes whose outcome is open.",
  ],
  bindings: ['svidgate_bindings', 'Bindings by the reason of their Ready condition.', 'reason'],
  leader: ['svidgate_leader', 'Whether this replica runs the reconciler.'],
  certificateExpiry: [
    'svidgate_certificate_expiry_timestamp_seconds',
    'When the serving certificate expires.',
  ],
  memory: ['svidgate_resident_memory_bytes', 'Resident memory of the process.'],
} as const;

const BUCKETS = [0.0005, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10];

/** Every metric. No label takes a value that a user chose. */
export class Metrics {
  readonly registry = new Registry();

  readonly #verdicts = new Counter({
    name: 'svidgate_admission_verdicts_total',
    help: 'Validations, by the first code among their findings.',
    labelNames: ['kind', 'operation', 'decision', 'code'],
    registers: [this.registry],
  });
  readonly #duration = new Histogram({
    name: 'svidgate_admission_duration_seconds',
    help: 'Time from reading a review to its verdict.',
    buckets: BUCKETS,
    registers: [this.registry],
  });
  readonly ledgerWait = new Histogram({
    name: 'svidgate_ledger_wait_seconds',
    help: 'Time that a write spent being ordered against concurrent ones.',
    buckets: BUCKETS,
    registers: [this.registry],
  });
  readonly reconcileErrors = new Counter({
    name: 'svidgate_reconcile_errors_total',
    help: 'Attempts to reconcile a binding that failed and will be retried.',
    registers: [this.registry],
  });
  readonly untrustedReviews = new Counter({
    name: 'svidgate_untrusted_reviews_total',
    help: 'Reviews that came from a pod, and were judged as dry runs.',
    registers: [this.registry],
  });

  verdict(labels: VerdictLabels, seconds: number): void {
    this.#verdicts.inc(labels);
    this.#duration.observe(seconds);
  }

  /** `read` gives one number or, for a gauge with a label, one for each value of it. */
  gauge(which: keyof typeof GAUGES, read: () => number | Iterable<readonly [string, number]>): void {
    const [name, help, label] = GAUGES[which] as readonly [string, string, string?];
    const gauge = new Gauge({
      name,
      help,
      labelNames: label ? [label] : [],
      registers: [],
      collect() {
        const values = read();
        if (typeof values === 'number') return this.set(values);
        this.reset();
        for (const [value, number] of values) this.labels(value).set(number);
      },
    });
    this.registry.registerMetric(gauge);
  }
}

import type { Logger } from 'pino';
import type { Gate } from '../admission/validate.js';
import type { ServingTls } from '../certs/serving.js';
import type { ObjectIndex } from '../rules/index/object-index.js';
import type { Metrics } from '../telemetry/metrics.js';
import type { EnforcementFlags, PolicyFlags } from './flags.js';

export interface ServeFlags extends PolicyFlags, EnforcementFlags {
  state?: string;
  kubeconfig?: string;
  namespace: string;
  host?: string;
  port: number;
  healthPort: number;
  tlsDir?: string;
  injectCaFile?: string;
  clientCa?: string;
  clientId?: string;
  reconcile: boolean;
  shutdownDelay?: number;
  logLevel: string;
}

export interface Runtime {
  flags: ServeFlags;
  log: Logger;
  metrics: Metrics;
  tls: ServingTls;
  /** Aborts on SIGTERM, while requests are still being served. */
  draining: AbortSignal;
  /** Aborts once the last request is answered. */
  stopped: AbortSignal;
}

/** Where the webhook's verdicts come from: a cluster, or files. */
export interface Backend extends Pick<Gate, 'judge' | 'owner'> {
  index: ObjectIndex;
  isReady: () => boolean;
  onListening?: (url: string) => void;
  close?: () => Promise<unknown>;
}

import { Callers } from '../../admission/callers.js';
import type { ValidateOptions } from '../../admission/validate.js';
import type { ServingTls } from '../../certs/serving.js';
import type { Inventory } from '../../inventory/inventory.js';
import type { Policy } from '../../model/policy.js';
import type { Log } from '../../telemetry/log.js';
import type { Metrics } from '../../telemetry/metrics.js';
import type { ControllerFlags } from '../controller-config.js';
import type { EnforcementFlags, PolicyFlags } from '../flags.js';

export interface ServeFlags extends PolicyFlags, EnforcementFlags, ControllerFlags {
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
  trustedNamespaces: string[];
  reconcile: boolean;
  failClosed?: boolean;
  shutdownDelay?: number;
  logLevel: string;
}

export interface Runtime {
  flags: ServeFlags;
  policy: Policy;
  log: Log;
  metrics: Metrics;
  tls: ServingTls;
  /** Aborts on SIGTERM, while requests are still being served. */
  draining: AbortSignal;
  /** Aborts once the last request is answered. */
  stopped: AbortSignal;
}

/** Where the webhook's verdicts come from: a cluster, or files. */
export interface Backend extends Pick<ValidateOptions, 'judge' | 'owner'> {
  inventory: Inventory;
  isReady: () => boolean;
  /** Absent when every caller is trusted. */
  callers?: Callers | undefined;
  onListening?: (url: string) => void;
  close?: () => Promise<unknown>;
}

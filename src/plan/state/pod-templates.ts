import type { Labels } from '../../api/object.js';
import { own, Unknown } from '../../syntax/template/value.js';
import { serviceAccountOf, type Pod } from '../spire/pod.js';

// The pods that a workload's template will become.

export interface PodTemplate {
  metadata?: { labels?: Pod['metadata']['labels']; annotations?: Labels };
  spec: Pod['spec'];
}

export interface WorkloadName {
  readonly kind: string;
  readonly namespace: string;
  readonly name: string;
}

/** A LeaderWorkerSet has two kinds of pod. Every other workload has only workers. */
export type Role = 'leader' | 'worker';

const LWS = 'leaderworkerset.sigs.k8s.io/';
export const LWS_NAME = `${LWS}name`;
const WORKER_INDEX = `${LWS}worker-index`;

export function roleOf({ metadata }: Pod): Role {
  return metadata.labels?.[WORKER_INDEX] === '0' ? 'leader' : 'worker';
}

/** As they are written, and so not yet validated. */
export function templatesIn(kind: string, spec: unknown): Map<Role, unknown> {
  const at = (...path: string[]): unknown => path.reduce(own, spec);
  if (kind !== 'LeaderWorkerSet') {
    return new Map([['worker', kind === 'CronJob' ? at('jobTemplate', 'spec', 'template') : at('template')]]);
  }
  const [leader, worker, size] = ['leaderTemplate', 'workerTemplate', 'size'].map((key) =>
    at('leaderWorkerTemplate', key),
  );
  const templates = new Map<Role, unknown>([['leader', leader ?? worker]]);
  return size === 1 ? templates : templates.set('worker', worker);
}

export const REVISION = 'controller-revision-hash';
const STATEFUL = [REVISION, 'statefulset.kubernetes.io/pod-name', 'apps.kubernetes.io/pod-index'];
const JOB_NAME = ['job-name', 'batch.kubernetes.io/job-name'];
const JOB_INDEX = 'batch.kubernetes.io/job-completion-index';
const JOB = [...JOB_NAME, 'controller-uid', 'batch.kubernetes.io/controller-uid'];

/** The labels that each kind's controller adds to its pods. */
const ADDED_LABELS: Record<string, string[]> = {
  Deployment: ['pod-template-hash'],
  StatefulSet: STATEFUL,
  DaemonSet: [REVISION, 'pod-template-generation'],
  Job: JOB,
  CronJob: JOB,
  LeaderWorkerSet: [...STATEFUL, LWS_NAME, WORKER_INDEX, `${LWS}group-index`, `${LWS}group-key`],
};

export function addedLabels({ kind, name }: WorkloadName, role: Role): Record<string, string | Unknown> {
  const valueOf = (key: string): string | Unknown => {
    if (key === LWS_NAME || (kind === 'Job' && JOB_NAME.includes(key))) return name;
    return key === WORKER_INDEX && role === 'leader' ? '0' : new Unknown(`label ${key}`, true);
  };
  return Object.fromEntries((ADDED_LABELS[kind] ?? []).map((key) => [key, valueOf(key)]));
}

const unknown = (label: string): Unknown => new Unknown(label, true);

/** What the API server and the scheduler fill in. */
const ASSIGNED_META = {
  name: unknown('PodMeta.Name'),
  uid: unknown('PodMeta.UID'),
  resourceVersion: unknown('PodMeta.ResourceVersion'),
  generation: 1,
};
const OWNED_META = {
  generateName: unknown('PodMeta.GenerateName'),
  ownerReferences: unknown('PodMeta.OwnerReferences'),
};
const DEFAULT_SPEC = {
  nodeName: unknown('PodSpec.NodeName'),
  priority: new Unknown('PodSpec.Priority'),
  restartPolicy: 'Always',
  dnsPolicy: 'ClusterFirst',
  schedulerName: 'default-scheduler',
  terminationGracePeriodSeconds: 30,
  enableServiceLinks: true,
  securityContext: {},
};

const STABLE_HOST = { hostname: unknown('PodSpec.Hostname'), subdomain: unknown('PodSpec.Subdomain') };

/** The controller of an Indexed Job gives each pod a host name and a label for its index. */
export function withJobIndex(
  templates: Map<Role, PodTemplate>,
  kind: string,
  spec: unknown,
): Map<Role, PodTemplate> {
  const job = kind === 'CronJob' ? own(own(spec, 'jobTemplate'), 'spec') : spec;
  const template = templates.get('worker');
  if (!template || own(job, 'completionMode') !== 'Indexed') return templates;
  const labels = { ...template.metadata?.labels, [JOB_INDEX]: unknown(`label ${JOB_INDEX}`) };
  return templates.set('worker', {
    metadata: { ...template.metadata, labels },
    spec: { ...template.spec, hostname: STABLE_HOST.hostname },
  });
}

/** Whether a pod's successor has its name and its host name. */
export function keepsNames({ kind }: WorkloadName): boolean {
  return kind === 'StatefulSet' || kind === 'LeaderWorkerSet';
}

export function specOf(template: PodTemplate): Pod['spec'] {
  const account = serviceAccountOf(template);
  const nodeName = template.spec.nodeName || DEFAULT_SPEC.nodeName;
  return {
    ...DEFAULT_SPEC,
    ...template.spec,
    nodeName,
    serviceAccountName: account,
    serviceAccount: account,
  };
}

/** A Pod's manifest, once it is created and scheduled. */
export function created(manifest: Pod & PodTemplate): Pod {
  const { name, generateName } = manifest.metadata as { name: string; generateName?: string };
  const metadata = {
    ...ASSIGNED_META,
    ...manifest.metadata,
    name: name === generateName ? ASSIGNED_META.name : name,
  };
  return { ...manifest, metadata, spec: specOf(manifest) };
}

export function podOf(workload: WorkloadName, role: Role, template: PodTemplate): Pod {
  const { labels, annotations } = template.metadata ?? {};
  return {
    metadata: {
      ...ASSIGNED_META,
      ...OWNED_META,
      namespace: workload.namespace,
      labels: { ...labels, ...addedLabels(workload, role) },
      annotations,
    },
    spec: { ...specOf(template), ...(keepsNames(workload) && STABLE_HOST) },
  };
}

import { define, type Resource } from './resources.js';
import { STRING, STRING_MAP, type Schema } from './schema.js';

export const NODES = define('v1', 'Node', 'Cluster');
export const ENDPOINTS = define('v1', 'Endpoints', 'Namespaced');

/** The resources that make pods from a template. */
export const WORKLOADS: readonly Resource[] = [
  ...['Deployment', 'StatefulSet', 'DaemonSet', 'ReplicaSet'].map((kind) =>
    define('apps/v1', kind, 'Namespaced'),
  ),
  ...['Job', 'CronJob'].map((kind) => define('batch/v1', kind, 'Namespaced')),
  define('leaderworkerset.x-k8s.io/v1', 'LeaderWorkerSet', 'Namespaced'),
];

const CONTAINERS: Schema = {
  type: 'array',
  items: { type: 'object', required: ['name'], properties: { name: STRING, image: STRING, imageID: STRING } },
};

export const OBJECT_META: Schema = {
  type: 'object',
  properties: {
    name: STRING,
    generateName: STRING,
    namespace: STRING,
    uid: STRING,
    labels: STRING_MAP,
    annotations: { type: 'object' },
    ownerReferences: {
      type: 'array',
      items: {
        type: 'object',
        required: ['kind', 'name'],
        properties: { kind: STRING, name: STRING, uid: STRING },
      },
    },
  },
};

/** The fields that we read of a pod, or of its template. */
export const POD: Schema = {
  type: 'object',
  required: ['spec'],
  properties: {
    metadata: OBJECT_META,
    spec: {
      type: 'object',
      required: ['containers'],
      properties: {
        serviceAccountName: STRING,
        serviceAccount: STRING,
        nodeName: STRING,
        containers: CONTAINERS,
        initContainers: CONTAINERS,
      },
    },
    status: {
      type: 'object',
      properties: { containerStatuses: CONTAINERS, initContainerStatuses: CONTAINERS },
    },
  },
};

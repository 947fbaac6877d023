import { keyOf } from '../../api/object.js';
import { PODS } from '../../api/resources.js';
import { validator } from '../../api/schema.js';
import { POD, WORKLOADS } from '../../api/workloads.js';
import { complaintAbout, type Named, type Objects } from './objects.js';
import {
  created,
  LWS_NAME,
  podOf,
  roleOf,
  templatesIn,
  withJobIndex,
  type PodTemplate,
  type Role,
  type WorkloadName,
} from './pod-templates.js';
import { isFinished, serviceAccountOf, type Owner, type Pod } from '../spire/pod.js';
import { rolledOut } from './rollout.js';

/** One pod of a workload, or the template that stands for all of them. */
export interface Member {
  readonly workload: WorkloadName;
  readonly pod: Pod;
  readonly isTemplate: boolean;
}

/** By a key that a pod keeps from one state to the next. */
export type Members = Map<string, Member>;

const validatePod = validator(POD);

export function workloadKey({ namespace, kind, name }: WorkloadName): string {
  return `${namespace}/${kind}/${name}`;
}

function controllerOf({ metadata }: Named | Pod): Owner | undefined {
  const owners = (metadata as { ownerReferences?: Owner[] }).ownerReferences;
  return owners?.find(({ controller }) => controller) ?? owners?.[0];
}

function find(objects: Objects, { kind, namespace, name }: WorkloadName): Named | undefined {
  const resource = WORKLOADS.find((each) => each.kind === kind);
  return resource && objects.of(resource).get(keyOf(namespace, name));
}

const isWorkload = (owner: Owner | undefined): owner is Owner =>
  WORKLOADS.some(({ kind }) => kind === owner?.kind);

/** The object that a user would edit: a pod's Deployment, and not its ReplicaSet. */
function workloadOf(pod: Named, objects: Objects): WorkloadName {
  const { namespace, labels } = pod.metadata;
  const owner = controllerOf(pod);
  // A static pod is owned by its node.
  if (!owner || owner.kind === 'Node') return { kind: PODS.kind, namespace, name: pod.metadata.name };
  const { kind, name } = owner;
  const set = labels?.[LWS_NAME];
  if (kind === 'StatefulSet' && set) return { kind: 'LeaderWorkerSet', namespace, name: set };
  const object = find(objects, { kind, namespace, name });
  const above = object && controllerOf(object);
  if (isWorkload(above)) return { kind: above.kind, namespace, name: above.name };
  const suffix = `-${labels?.['pod-template-hash']}`;
  if (!object && kind === 'ReplicaSet' && name.endsWith(suffix)) {
    return { kind: 'Deployment', namespace, name: name.slice(0, -suffix.length) };
  }
  return { kind, namespace, name };
}

function podsIn(objects: Objects): Members {
  const members: Members = new Map();
  for (const [key, object] of objects.of(PODS)) {
    const complaint = complaintAbout(validatePod(object));
    if (complaint) objects.leaveOut(PODS.kind, key, complaint);
    else {
      members.set(key, {
        workload: workloadOf(object, objects),
        pod: toPod(object as Named & Pod),
        isTemplate: false,
      });
    }
  }
  return members;
}

/** Only a stored pod has a uid, and only of one is it known that it has no node. */
function toPod(pod: Named & Pod): Pod {
  if (!pod.metadata.uid) return created(pod);
  return pod.spec.serviceAccountName
    ? pod
    : { ...pod, spec: { ...pod.spec, serviceAccountName: serviceAccountOf(pod) } };
}

function templatesOf(workload: WorkloadName, objects: Objects): Map<Role, PodTemplate> | undefined {
  const object = find(objects, workload);
  if (!object) return undefined;
  const templates = templatesIn(workload.kind, object.spec);
  const complaint = complaintAbout([...templates.values()].flatMap(validatePod));
  if (!complaint) return withJobIndex(templates as Map<Role, PodTemplate>, workload.kind, object.spec);
  objects.leaveOut(
    workload.kind,
    keyOf(workload.namespace, workload.name),
    `in its pod template, ${complaint}`,
  );
  return undefined;
}

function* workloadsIn(objects: Objects): Generator<WorkloadName> {
  for (const resource of WORKLOADS) {
    for (const [key, object] of objects.of(resource)) {
      const { namespace } = object.metadata;
      if (!isWorkload(controllerOf(object))) {
        yield { kind: resource.kind, namespace, name: key.slice(namespace.length + 1) };
      }
    }
  }
}

function addTemplates(members: Members, workload: WorkloadName, objects: Objects): void {
  for (const [role, template] of templatesOf(workload, objects) ?? []) {
    members.set(`${workloadKey(workload)}/${role}`, {
      workload,
      pod: podOf(workload, role, template),
      isTemplate: true,
    });
  }
}

/** After a pod has finished, any workload but a Job will start another. */
function standsForWorkload({ workload, pod }: Member): boolean {
  return !isFinished(pod) || workload.kind === 'Job';
}

/** The pods among some files, and the templates of the workloads that have none. */
export function membersOfFiles(files: Objects): Members {
  const members = podsIn(files);
  const withPods = new Set(
    [...members.values()].filter(standsForWorkload).map(({ workload }) => workloadKey(workload)),
  );
  for (const workload of workloadsIn(files)) {
    if (!withPods.has(workloadKey(workload))) addTemplates(members, workload, files);
  }
  return members;
}

/** The cluster's pods, as they are and once the files are applied. */
export function membersOverCluster(cluster: Objects, files: Objects): { before: Members; after: Members } {
  const before = podsIn(cluster);
  const after = new Map(before);
  const idle = new Map(Array.from(workloadsIn(files), (workload) => [workloadKey(workload), workload]));
  const changes = new Map(
    Array.from(idle, ([key, each]) => [key, [templatesOf(each, files), templatesOf(each, cluster)]]),
  );
  for (const [key, member] of changes.size > 0 ? before : []) {
    const { workload, pod } = member;
    if (standsForWorkload(member)) idle.delete(workloadKey(workload));
    if (isFinished(pod)) continue;
    const [template, stored] =
      changes.get(workloadKey(workload))?.map((each) => each?.get(roleOf(pod))) ?? [];
    if (template) after.set(key, { ...member, pod: rolledOut(pod, workload, template, stored) });
  }
  for (const workload of idle.values()) {
    if (!changes.get(workloadKey(workload))?.[0]) continue;
    addTemplates(before, workload, cluster);
    addTemplates(after, workload, files);
  }
  for (const [key, member] of podsIn(files)) {
    // Of a live pod, only the labels and annotations can change.
    const live = before.get(key);
    const { labels, annotations } = member.pod.metadata;
    after.set(
      key,
      live
        ? { ...live, pod: { ...live.pod, metadata: { ...live.pod.metadata, labels, annotations } } }
        : member,
    );
  }
  return { before, after };
}

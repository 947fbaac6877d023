import { declareStructs } from '../../syntax/template/declare.js';
import { read, Unknown, type Struct, type Value } from '../../syntax/template/value.js';
import { KUBERNETES_STRUCTS, SHARED_METHODS } from './kubernetes-types.js';

/** What SPIRE's controller gives to templates, as the API server's JSON. Any part of it may be an `Unknown`. */
export interface PodData {
  trustDomain: string | Unknown;
  clusterName: string | Unknown;
  clusterDomain: string | Unknown;
  podMeta: object;
  podSpec: object;
  nodeMeta: object;
  nodeSpec: object;
}

export const ROOT_STRUCT = 'spireentry.templateData';

/** The field that `SchedulingGroup` replaced, which controllers up to 0.6.4 still have. */
const EARLIER_FIELDS: Record<string, string> = { 'v1.PodSpec': ' WorkloadRef:?*v1.WorkloadReference' };

const typeOf = declareStructs({
  ...Object.fromEntries(
    Object.entries(KUBERNETES_STRUCTS).map(([name, members]) => [
      name,
      `${members}${EARLIER_FIELDS[name] ?? ''} ${SHARED_METHODS}`,
    ]),
  ),
  [ROOT_STRUCT]:
    'TrustDomain:string ClusterName:string ClusterDomain:string ' +
    'PodMeta:*v1.ObjectMeta PodSpec:*v1.PodSpec NodeMeta:*v1.ObjectMeta NodeSpec:*v1.NodeSpec',
});
const ROOT = typeOf(`*${ROOT_STRUCT}`);

/** The dot of a ClusterSPIFFEID's templates. */
export function templateData(data: PodData): Value {
  return read(ROOT, data);
}

const STRUCTS = {
  PodMeta: 'v1.ObjectMeta',
  PodSpec: 'v1.PodSpec',
  NodeMeta: 'v1.ObjectMeta',
  NodeSpec: 'v1.NodeSpec',
};

type Root = keyof typeof STRUCTS;

/** The roots of the data that have a field of this name. */
export function rootsWith(field: string): string[] {
  return Object.entries(STRUCTS).flatMap(([root, name]) =>
    (typeOf(name) as Struct).fields.has(field) ? [root] : [],
  );
}

/** One of the structs with every field unknown. Those in `present` are known not to be empty. */
export function unknownStruct(root: Root, present: readonly string[] = []): Record<string, Unknown> {
  const { fields } = typeOf(STRUCTS[root]) as Struct;
  return Object.fromEntries(
    Array.from(fields, ([name, { key }]) => [key, new Unknown(`${root}.${name}`, present.includes(name))]),
  );
}

/** Any pod at all, on any node of any cluster. A template that fails for this one fails for all. */
export const ANY_POD: Readonly<PodData> = {
  trustDomain: new Unknown('TrustDomain', true),
  clusterName: new Unknown('ClusterName'),
  clusterDomain: new Unknown('ClusterDomain'),
  podMeta: unknownStruct('PodMeta', ['Name', 'Namespace', 'UID']),
  podSpec: unknownStruct('PodSpec', ['Containers', 'NodeName']),
  nodeMeta: unknownStruct('NodeMeta', ['Name', 'UID']),
  nodeSpec: unknownStruct('NodeSpec'),
};

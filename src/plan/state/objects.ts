import { isDeepStrictEqual } from 'node:util';
import { isRecord, keyOf, type KubeObject, type Metadata } from '../../api/object.js';
import { INPUTS, NAMESPACES, PODS, type Resource } from '../../api/resources.js';
import { validator, type Violation } from '../../api/schema.js';
import { ENDPOINTS, NODES, OBJECT_META, WORKLOADS } from '../../api/workloads.js';
import { formatPath, quote } from '../../text/quote.js';

/** Everything that a plan reads. */
export const PLANNED: readonly Resource[] = [...INPUTS, NAMESPACES, NODES, ENDPOINTS, PODS, ...WORKLOADS];

/** An object whose metadata is sound, and has a name and a namespace, which is empty if it is cluster-scoped. */
export interface Named extends KubeObject {
  metadata: Metadata & { name: string; namespace: string; creationTimestamp?: string };
}

const validate = validator({ type: 'object', required: ['metadata'], properties: { metadata: OBJECT_META } });
const NONE = new Map<string, Named>();

export function complaintAbout([violation]: readonly Violation[]): string | undefined {
  return violation && `${formatPath(violation.path) || 'it'} ${violation.expected}`;
}

/** The objects of a cluster or of some files, by resource and key. Of two with one name the later counts. */
export class Objects {
  /** What was left out, as sentences. */
  readonly notes: string[] = [];
  readonly #byResource = new Map<Resource, Map<string, Named>>();

  /** `namespace` is for objects that name none. */
  constructor(private readonly namespace: string = 'default') {}

  of(resource: Resource): ReadonlyMap<string, Named> {
    return this.#byResource.get(resource) ?? NONE;
  }

  /** Whether these are known, even if there are none. */
  has(resource: Resource): boolean {
    return this.#byResource.has(resource);
  }

  /** Objects of other kinds are passed over. */
  add(object: unknown): void {
    if (!isRecord(object) || typeof object.kind !== 'string' || typeof object.apiVersion !== 'string') return;
    const { kind, apiVersion } = object;
    const group = apiVersion.slice(0, Math.max(0, apiVersion.indexOf('/')));
    const resource = PLANNED.find((each) => each.kind === kind && each.group === group);
    if (resource) this.addAll(resource, [object]);
  }

  addAll(resource: Resource, objects: readonly object[]): void {
    const known = this.#byResource.get(resource) ?? new Map<string, Named>();
    this.#byResource.set(resource, known);
    for (const object of objects as KubeObject[]) {
      const {
        name: given,
        generateName,
        namespace: own,
      } = (isRecord(object.metadata) ? object.metadata : {}) as Metadata;
      const name = given || generateName;
      const complaint = complaintAbout(validate(object)) ?? (name ? undefined : 'it has no name');
      if (complaint || !name) {
        this.leaveOut(resource.kind, typeof name === 'string' ? name : '', complaint);
        continue;
      }
      const namespace = resource.namespaced ? own || this.namespace : '';
      // Each object with a `generateName` is one of its own.
      const key = keyOf(namespace, given ? name : `${name}#${known.size}`);
      if (known.has(key) && !isDeepStrictEqual(known.get(key)?.spec, object.spec)) {
        this.#note(`${resource.kind} ${quote(key)} is there more than once, and the last counts.`);
      }
      const isNamed = given && own === namespace;
      known.set(
        key,
        (isNamed ? object : { ...object, metadata: { ...object.metadata, name, namespace } }) as Named,
      );
    }
  }

  /** Replaces each object that `others` has too. */
  mergeWith(others: Objects, merge: (own: Named, other: Named) => Named): void {
    for (const [resource, objects] of this.#byResource) {
      for (const [key, object] of objects) {
        const other = others.of(resource).get(key);
        if (other) objects.set(key, merge(object, other));
      }
    }
  }

  leaveOut(kind: string, key: string, complaint: string | undefined): void {
    this.#note(`${kind} ${quote(key)} is left out: ${complaint}.`);
  }

  #note(note: string): void {
    if (!this.notes.includes(note) && this.notes.length < 100) this.notes.push(note);
  }
}

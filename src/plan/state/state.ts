import { FEDERATIONS, NAMESPACES, type Resource } from '../../api/resources.js';
import { ENDPOINTS, NODES } from '../../api/workloads.js';
import type { Controller } from '../../model/controller.js';
import { readItem } from '../../model/objects.js';
import { withControllerDefaults, type Policy } from '../../model/policy.js';
import { own } from '../../syntax/template/value.js';
import { applied } from './apply.js';
import type { Withheld } from '../spire/declaration.js';
import { declare } from './declarations.js';
import type { Named, Objects } from './objects.js';
import { Registrar } from '../spire/registrar.js';
import { remembered } from '../../model/remembered.js';
import { bundlesOf, type Surroundings } from '../spire/surroundings.js';
import { membersOfFiles, membersOverCluster, type Members } from './workloads.js';

/** A cluster at one moment: its pods, and what gives them identities. */
export interface State {
  readonly registrar: Registrar;
  readonly withheld: readonly Withheld[];
  readonly members: Members;
}

/** Some objects, and the controller that handles them. */
export interface Side {
  readonly objects: Objects;
  readonly controller: Controller;
}

type Lookup = (resource: Resource) => ReadonlyMap<string, Named>;

/** Stands for the creation of what only the earlier files hold: after any real time, and before the later files. */
const EARLIER = '9999';

/**
 * The states before and after a change. The later files are laid over a cluster, but take the place of earlier files.
 */
export function statesOf(
  earlier: Side & { isCluster: boolean },
  later: Side,
  policy: Policy,
): [State, State] {
  const { objects: old, isCluster } = earlier;
  const files = later.objects;
  if (isCluster) files.mergeWith(old, applied);
  const { before, after } = isCluster
    ? membersOverCluster(old, files)
    : { before: membersOfFiles(old), after: membersOfFiles(files) };

  const lookup: Lookup = remembered((resource: Resource) => {
    const merged = new Map(isCluster ? old.of(resource) : []);
    for (const [key, object] of files.of(resource)) {
      const stored = old.of(resource).get(key)?.metadata;
      // An update keeps an object's age.
      const kept = stored && { uid: stored.uid, creationTimestamp: stored.creationTimestamp ?? EARLIER };
      merged.set(key, kept ? { ...object, metadata: { ...object.metadata, ...kept } } : object);
    }
    return merged;
  });
  const stateOf = (objectsOf: Lookup, controller: Controller, members: Members): State => {
    const { declarations, withheld } = declare(objectsOf, withControllerDefaults(policy, controller));
    // Files without any federation say nothing about what the cluster has.
    const knowsBundles = old.has(FEDERATIONS) || files.has(FEDERATIONS);
    const federations = Array.from(objectsOf(FEDERATIONS).values(), (each) => readItem(FEDERATIONS, each));
    const surroundings: Surroundings = {
      controller,
      namespaces: new Map(
        Array.from(objectsOf(NAMESPACES), ([name, { metadata }]) => [name, metadata.labels ?? {}]),
      ),
      nodes: objectsOf(NODES),
      hasAllNodes: isCluster && old.has(NODES),
      bundles: knowsBundles ? bundlesOf(federations, controller) : undefined,
      services: servicesOf(objectsOf(ENDPOINTS).values()),
    };
    return { registrar: new Registrar(declarations, surroundings), withheld, members };
  };
  return [
    stateOf((resource) => old.of(resource), earlier.controller, before),
    stateOf(lookup, later.controller, after),
  ];
}

function servicesOf(all: Iterable<Named>): Surroundings['services'] {
  const services = new Map<string, Named['metadata'][]>();
  const listAt = (object: unknown, key: string): unknown[] => [own(object, key) ?? []].flat();
  for (const endpoints of all) {
    for (const subset of listAt(endpoints, 'subsets')) {
      for (const address of [...listAt(subset, 'addresses'), ...listAt(subset, 'notReadyAddresses')]) {
        const uid = own(own(address, 'targetRef'), 'uid');
        if (typeof uid === 'string') services.set(uid, [...(services.get(uid) ?? []), endpoints.metadata]);
      }
    }
  }
  return services;
}

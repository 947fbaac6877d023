import { isConstant } from '../model/clusterspiffeid/pattern.js';
import { register, type Registration } from '../model/clusterspiffeid/registration.js';
import type { ClusterSpiffeId } from '../model/objects.js';
import type { Policy } from '../model/policy.js';
import { MultiMap } from './multimap.js';
import { SetIndex } from './set-index.js';

/** The ClusterSPIFFEIDs that people wrote, by what they select and issue. */
export class RegistrationIndex {
  readonly byScope = new SetIndex<Registration>();
  readonly byConstantId = new MultiMap<Registration>();
  /** Classless objects are left out. */
  readonly byClass = new MultiMap<Registration>();
  readonly fallbacks = new Set<Registration>();
  readonly #byName = new Map<string, Registration>();

  add(item: ClusterSpiffeId, policy: Policy): void {
    if (!item.spec || item.deleting) return;
    const registration = register(item, item.spec, policy);
    this.#byName.set(item.name, registration);
    this.#file(registration, 'add');
  }

  delete(item: ClusterSpiffeId): void {
    const registration = this.#byName.get(item.name);
    this.#byName.delete(item.name);
    if (registration) this.#file(registration, 'delete');
  }

  /** An object that has a class, other than the one named. */
  withClass(except?: string, classes: Iterable<string> = this.byClass.keys()): Registration | undefined {
    for (const className of classes) {
      for (const other of this.byClass.get(className)) if (other.item.name !== except) return other;
    }
    return undefined;
  }

  #file(registration: Registration, action: 'add' | 'delete'): void {
    const { id, spec, scope } = registration;
    if (!scope.isEmpty) this.byScope[action](registration);
    if (isConstant(id)) this.byConstantId[action](id, registration);
    if (spec.className) this.byClass[action](spec.className, registration);
    if (spec.fallback) this.fallbacks[action](registration);
  }
}

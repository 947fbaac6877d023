import type { StaticEntrySpec } from '../api/static-entry.js';
import { constantIds, register, type Registration } from '../model/clusterspiffeid/registration.js';
import type { ClusterSpiffeId, Federation, SpireItem, StaticEntry } from '../model/objects.js';
import type { Policy } from '../model/policy.js';
import { domainOf } from '../syntax/spiffe-id.js';
import { MultiMap } from './multimap.js';
import { SetIndex } from './set-index.js';

/** The objects of SPIRE's kinds that people wrote, by what they select and issue. */
export class RegistrationIndex {
  readonly byScope = new SetIndex<Registration>();
  readonly byConstantId = new MultiMap<ClusterSpiffeId | StaticEntry>();
  /** Classless objects are under the empty name. */
  readonly byClass = new MultiMap<SpireItem>();
  readonly fallbacks = new Set<Registration>();
  /** By `workloadKey`. */
  readonly staticEntries = new MultiMap<StaticEntry>();
  /** By trust domain. */
  readonly federations = new MultiMap<Federation>();
  readonly #byHint = new Map<string, SetIndex<Registration>>();
  readonly #byName = new Map<string, Registration>();

  constructor(private readonly policy: Policy) {}

  file(item: SpireItem, action: 'add' | 'delete'): void {
    if (!item.spec || item.deleting) return;
    this.byClass[action](item.spec.className ?? '', item);
    if (item.kind === 'ClusterFederatedTrustDomain') {
      this.federations[action](domainOf(item.spec.trustDomain), item);
    } else if (item.kind === 'ClusterStaticEntry') {
      this.byConstantId[action](item.spec.spiffeID, item);
      this.staticEntries[action](workloadKey(item.spec), item);
    } else {
      const registration = this.#byName.get(item.name) ?? register(item, item.spec, this.policy);
      if (action === 'add') this.#byName.set(item.name, registration);
      else this.#byName.delete(item.name);
      for (const id of constantIds(registration, this.policy)) this.byConstantId[action](id, item);
      this.#fileScope(registration, action);
    }
  }

  withHint(hint: string = ''): SetIndex<Registration> | undefined {
    return this.#byHint.get(hint);
  }

  /** An object whose class passes, other than `except`. */
  withClass(passes: (className: string) => boolean, except?: SpireItem): SpireItem | undefined {
    for (const className of this.byClass.keys()) {
      const other = passes(className) && this.ofClass(className, except);
      if (other) return other;
    }
    return undefined;
  }

  ofClass(className: string, except?: SpireItem): SpireItem | undefined {
    for (const other of this.byClass.get(className)) {
      if (other.name !== except?.name || other.kind !== except.kind) return other;
    }
    return undefined;
  }

  #fileScope(registration: Registration, action: 'add' | 'delete'): void {
    const { spec, scope } = registration;
    if (spec.fallback) this.fallbacks[action](registration);
    if (scope.isEmpty) return;
    this.byScope[action](registration);
    if (!spec.hint) return;
    const hinted = this.#byHint.get(spec.hint) ?? new SetIndex();
    hinted[action](registration);
    if (hinted.isEmpty) this.#byHint.delete(spec.hint);
    else this.#byHint.set(spec.hint, hinted);
  }
}

/** Equal for static entries that go to the same workloads. */
export function workloadKey({ parentID, selectors }: StaticEntrySpec): string {
  return JSON.stringify([parentID, selectors.toSorted()]);
}

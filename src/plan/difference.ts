import { describeDeclaration, isFallback, type Declaration, type Source } from './spire/declaration.js';
import { settingsOf } from './spire/entry.js';
import { hintMiss, type Grant } from './spire/identities.js';
import type { Miss } from './spire/registrar.js';
import type { Verdict } from './spire/verdict.js';
import { remembered } from '../model/remembered.js';

/** What happens to one SPIFFE ID on one container. */
export interface Difference {
  /** `dropped` is a new entry that the agent will not serve. `unknown` may be a gain or a loss. */
  readonly type: 'gained' | 'lost' | 'changed' | 'dropped' | 'unknown';
  readonly spiffeID: string;
  readonly source: Source;
  readonly reason: string;
}

/** Nothing, maybe, or certainly served. */
function strength({ droppedFor, doubts }: Grant): number {
  return droppedFor ? 0 : doubts.length > 0 ? 1 : 2;
}

export const isHeld = (grant: Grant): boolean => strength(grant) === 2;
export const mayBeHeld = (grant: Grant): boolean => strength(grant) > 0;

/** The grants of one ID that count: the most certain ones. */
function strongest(grants: readonly Grant[], spiffeID: string): Grant[] {
  const all = grants.filter(({ entry }) => entry.spiffeID === spiffeID);
  const most = all.reduce((max, grant) => Math.max(max, strength(grant)), 0);
  return all.length > 1 ? all.filter((grant) => strength(grant) === most) : all;
}

const SETTINGS = [
  'hint',
  'ttl',
  'jwtTtl',
  'dnsNames',
  'federatesWith',
  'admin',
  'downstream',
  'autoPopulateDNSNames',
] as const;

function settingOf({ declaration, entry }: Grant, name: (typeof SETTINGS)[number]): unknown {
  return name === 'dnsNames' ? entry.dnsNames : settingsOf(declaration.spec)[name];
}

function changedSettings(before: readonly Grant[], after: readonly Grant[]): string[] {
  const spell = (grants: readonly Grant[], name: (typeof SETTINGS)[number]): string =>
    [...new Set(grants.map((grant) => JSON.stringify(settingOf(grant, name))))].sort().join(' and ');
  return SETTINGS.flatMap((name) => {
    const [was, is] = [spell(before, name), spell(after, name)];
    return was === is ? [] : [`${name} ${was} → ${is}`];
  });
}

/** Why a declaration no longer gives an ID, as a clause about it. */
export function lossReason(
  declaration: Declaration,
  miss: Miss | 'removed' | undefined,
  namesCause: boolean = false,
): string {
  const name = describeDeclaration(declaration);
  if (miss === 'removed') return `${name} is removed`;
  if (!miss) return `${name} now gives another ID`;
  return isFallback(declaration) && miss.step === 'fallback'
    ? `${name} no longer applies${namesCause ? `, since ${miss.reason}` : ''}`
    : `${name}: ${miss.reason}`;
}

/** Gains come first. `whyLost` is asked about each grant that is gone. */
export function differences(
  before: readonly Grant[],
  after: readonly Grant[],
  whyLost: (grant: Grant) => string,
): Difference[] {
  const found: Difference[] = [];
  for (const spiffeID of new Set([...after, ...before].map(({ entry }) => entry.spiffeID))) {
    const [olds, news] = [strongest(before, spiffeID), strongest(after, spiffeID)];
    const [[old], [next]] = [olds, news];
    const [was, is] = [old ? strength(old) : 0, next ? strength(next) : 0];
    const add = (type: Difference['type'], { declaration }: Grant, reason: string): void => {
      found.push({ type, spiffeID, source: declaration.source, reason });
    };
    const name = next ? describeDeclaration(next.declaration) : '';
    const dropping = next?.droppedFor && `${name}: ${hintMiss(next.droppedFor).reason}`;

    if (old && was > 0 && is === 0) {
      const reason = dropping ?? whyLost(old);
      if (was === 2) add('lost', old, reason);
      else add('unknown', old, `lost, if it had it: ${reason}`);
    } else if (!next) continue;
    else if (dropping) {
      if (!old) add('dropped', next, dropping);
    } else if (was === is) {
      const changes = changedSettings(olds, news);
      if (!areEqual(old?.doubts ?? [], next.doubts)) changes.push(...next.doubts);
      if (changes.length > 0) add(is === 2 ? 'changed' : 'unknown', next, `${name}: ${changes.join(', ')}`);
    } else if (is === 1) {
      add('unknown', next, `${name} may ${was === 2 ? 'no longer ' : ''}apply: ${next.doubts.join('; ')}`);
    } else if (was === 1) add('unknown', next, `gained, unless it had it: ${name}`);
    else add('gained', next, name);
  }
  return found;
}

function areEqual<Item>(
  a: readonly Item[],
  b: readonly Item[],
  isEqual: (a: Item, b: Item) => boolean = Object.is,
): boolean {
  return a.length === b.length && a.every((item, at) => isEqual(item, b[at] as Item));
}

function servesTheSame(a: Grant, b: Grant): boolean {
  return (
    a.entry.spiffeID === b.entry.spiffeID &&
    strength(a) === strength(b) &&
    areEqual(a.doubts, b.doubts) &&
    areEqual(a.entry.dnsNames, b.entry.dnsNames) &&
    settingsKey(a.declaration.spec) === settingsKey(b.declaration.spec)
  );
}

/** A quick look that spares most containers the comparison. */
export function areAlike(before: readonly Grant[], after: readonly Grant[]): boolean {
  return areEqual(before, after, servesTheSame);
}

const isSameGrant = (a: Grant, b: Grant): boolean =>
  a.declaration === b.declaration && servesTheSame(a, b) && areEqual(a.entry.selectors, b.entry.selectors);

/** Whether two pods have the same containers with the same grants, as most pods of one workload do. */
export function haveSameGrants(ours: readonly Verdict[], theirs: readonly Verdict[]): boolean {
  return areEqual(
    ours,
    theirs,
    (a, b) =>
      a.subject.container.name === b.subject.container.name && areEqual(a.grants, b.grants, isSameGrant),
  );
}

const settingsKey = remembered((spec: Declaration['spec']) => JSON.stringify(settingsOf(spec)));

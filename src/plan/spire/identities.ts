import { isStatic, type Settings } from '../../model/entry-settings.js';
import { quote } from '../../text/quote.js';
import { attest, mismatch, type Subject } from './attestation.js';
import { describeDeclaration, isFallback, type Declaration, type Source } from './declaration.js';
import { settingsOf, type Entry } from './entry.js';
import type { Miss, Outcome } from './registrar.js';

/** An entry that reaches a container. */
export interface Grant {
  readonly declaration: Declaration;
  readonly entry: Entry;
  /** What is unknown, and could keep it from the container. */
  readonly doubts: readonly string[];
  /** The declaration of the older entry that has its hint. The agent serves only that one. */
  readonly droppedFor: Declaration | undefined;
}

/** A grant as reports show it. */
export interface PlannedIdentity extends Settings {
  spiffeID: string;
  source: Source;
  fallback: boolean;
  selectors: readonly string[];
  dnsNames: readonly string[];
  /** Whether the agent drops it for an older entry with the same hint. */
  dropped: boolean;
  /** What cannot be known yet, and decides whether the container gets it. */
  unknown: readonly string[];
}

/** What the agent does with a pod's entries for one container. The outcomes are in the order of their entries' age. */
export function grantsOf(outcomes: readonly Outcome[], subject: Subject): Grant[] {
  const grants: Grant[] = [];
  for (const outcome of outcomes) {
    const { declaration, entry, miss } = outcome;
    let doubts = entry && !miss && doubtsOf(outcome, entry, subject);
    if (!entry || !doubts) continue;
    const { hint } = declaration.spec;
    const sameHint = hint ? grants.filter((other) => other.declaration.spec.hint === hint) : [];
    const droppedFor = sameHint.find((other) => other.doubts.length === 0)?.declaration;
    if (sameHint[0] && !droppedFor) {
      doubts = [...doubts, `${describeDeclaration(sameHint[0].declaration)} may take its hint`];
    }
    grants.push({ declaration, entry, doubts, droppedFor });
  }
  return grants;
}

/** Nothing when the container lacks one of the selectors. */
function doubtsOf(
  { declaration, doubts }: Outcome,
  { selectors }: Entry,
  subject: Subject,
): readonly string[] | undefined {
  // Such a static entry is for something other than a pod.
  if (isStatic(declaration.spec) && !selectors.some((each) => each.startsWith('k8s:'))) return undefined;
  for (const selector of selectors) {
    const verdict = attest(selector, subject);
    if (verdict === false) return undefined;
    if (!verdict) doubts = [...doubts, `whether it has the selector ${quote(selector)} is unknown`];
  }
  return doubts;
}

/** Why an outcome gives the container nothing that it is served. */
export function missOf(
  { declaration, entry, miss }: Outcome,
  grants: readonly Grant[],
  subject: Subject,
): Miss | undefined {
  if (miss) return miss;
  const grant = grants.find((each) => each.declaration === declaration);
  if (grant) return grant.droppedFor && hintMiss(grant.droppedFor);
  const lacking = entry?.selectors.filter((selector) => attest(selector, subject) === false) ?? [];
  const reason = lacking.map((selector) => mismatch(selector, subject)).join('; ');
  return { step: 'selectors', reason: reason || 'it has no k8s selector' };
}

export function hintMiss(older: Declaration): Miss {
  const hint = quote(older.spec.hint ?? '');
  return {
    step: 'hint',
    reason: `the agent drops it for ${describeDeclaration(older)}, which has the hint ${hint} too`,
  };
}

export function toIdentity({ declaration, entry, doubts, droppedFor }: Grant): PlannedIdentity {
  return {
    spiffeID: entry.spiffeID,
    source: declaration.source,
    fallback: isFallback(declaration),
    selectors: entry.selectors,
    dnsNames: entry.dnsNames,
    ...settingsOf(declaration.spec),
    dropped: droppedFor !== undefined,
    unknown: doubts,
  };
}

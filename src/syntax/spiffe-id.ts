import { quote } from '../text/quote.js';

const SCHEME = 'spiffe://';
const TRUST_DOMAIN = /^[a-z0-9._-]+$/;

/** SPIRE's MySQL store keeps IDs in a varchar(255), so nothing longer is portable. */
export const MAX_ID_LENGTH = 255;

/** Stands in for a trust domain that we were not told. The `.invalid` top level is reserved. */
export const UNKNOWN_TRUST_DOMAIN = 'unknown.invalid';

export function isTrustDomain(text: string): boolean {
  return text.length <= 255 && TRUST_DOMAIN.test(text);
}

/** The parts of an ID, valid or not. Text without the scheme is all path. */
export function splitId(id: string): { domain: string; path: string } {
  if (!id.startsWith(SCHEME)) return { domain: '', path: id };
  const slash = id.indexOf('/', SCHEME.length);
  const end = slash < 0 ? id.length : slash;
  return { domain: id.slice(SCHEME.length, end), path: id.slice(end) };
}

/** SPIRE accepts a whole ID where it wants a trust domain. */
export function domainOf(text: string): string {
  return splitId(text).domain || text;
}

/** Why SPIRE would refuse to issue this ID to a workload, as the end of a sentence about it. */
export function idDefect(id: string, trustDomain: string | undefined): string | undefined {
  const isReserved = /^\/spire(?:\/|$)/.test(splitId(id).path);
  return (
    parentIdDefect(id, trustDomain) ?? (isReserved ? 'lies under /spire, which SPIRE reserves' : undefined)
  );
}

/** A parent may be one of SPIRE's own agents. */
export function parentIdDefect(id: string, trustDomain: string | undefined): string | undefined {
  if (!id.startsWith(SCHEME)) return `does not start with ${SCHEME}`;
  const { domain, path } = splitId(id);
  if (!TRUST_DOMAIN.test(domain)) return 'needs a trust domain made of a-z, 0-9, ".", "_" and "-"';
  if (path === '') return 'has no path';
  if (/[^\w./-]/.test(path)) {
    return 'has a character other than letters, digits, ".", "_" and "-" in its path';
  }
  if (/\/\.{0,2}(?:\/|$)/.test(path)) return 'has a path segment that is empty, "." or ".."';
  if (trustDomain && domain !== trustDomain) return `is outside the trust domain ${quote(trustDomain)}`;
  return undefined;
}

import { expect, it } from 'vitest';
import { BINDINGS, CLUSTER_SPIFFE_IDS, FEDERATIONS, STATIC_ENTRIES } from '../../../src/api/resources.js';
import { isSameSpec } from '../../../src/model/same-spec.js';

it.each([
  [{}, { ttl: '0s', jwtTtl: '0s' }, true],
  [{ ttl: '1h' }, { ttl: '1h0m0s' }, true],
  [{ admin: false, hint: '', dnsNameTemplates: [] }, {}, true],
  [{ ttl: '1h' }, { ttl: '0s' }, false],
  [{}, { ttl: '' }, false],
  [{ ttl: 'soon' }, { ttl: 'later' }, false],
  [{}, { admin: true }, false],
  [{ podSelector: { matchLabels: {} } }, { podSelector: {} }, true],
  [{ podSelector: { matchLabels: { a: '' } } }, { podSelector: {} }, false],
  [{ hint: '0s' }, {}, false],
])('a ClusterSPIFFEID with %j is one with %j: %s', (a, b, expected) => {
  expect(isSameSpec(CLUSTER_SPIFFE_IDS, a, b)).toBe(expected);
});

it("holds for SPIRE's other kinds, and not for bindings", () => {
  expect(isSameSpec(FEDERATIONS, { className: '' }, {})).toBe(true);
  expect(isSameSpec(STATIC_ENTRIES, {}, { x509SVIDTTL: '0s' })).toBe(true);
  expect(isSameSpec(BINDINGS, {}, { spiffeIDTemplate: '' })).toBe(false);
});

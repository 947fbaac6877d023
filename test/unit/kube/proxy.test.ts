import { expect, it } from 'vitest';
import { proxyFor } from '../../../src/kube/proxy.js';

it.each([
  ['https://api.example.org', '', true],
  ['https://api.example.org', '*', false],
  ['https://api.example.org', 'other.test, Example.org', false],
  ['https://example.org', '.example.org', true],
  ['https://api.example.org', '*.example.org', false],
  ['https://notexample.org', 'example.org', true],
  ['https://example.org', 'example.org:443', false],
  ['https://example.org:6443', 'example.org:443', true],
  ['https://192.0.2.7:6443', '192.0.2.0/24', false],
  ['https://192.0.2.7:6443', '192.0.2.8,192.0.2.0/99,192.0.2.0/-1,2001:db8::/32', true],
  ['https://[2001:db8::1]', '2001:db8::/32', false],
  ['https://[::1]:6443', '', false],
  ['https://localhost', '', false],
])('%s with NO_PROXY=%j is proxied: %s', (server, NO_PROXY, isProxied) => {
  expect(proxyFor(server, { https_proxy: 'proxy.test:3128', NO_PROXY })).toBe(
    isProxied ? 'http://proxy.test:3128' : undefined,
  );
});

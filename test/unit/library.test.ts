import { expect, it } from 'vitest';
import { check, explainBindings } from '../../src/index.js';
import { bound, clusterSpiffeId, pool } from '../support/objects.js';
import { checkFiles, yaml } from '../support/repository.js';

const COLLIDING = [pool('llm', 'vllm'), ...bound('llm', 'a'), ...bound('llm', 'b')];

it.each([
  ['a List', [{ apiVersion: 'v1', kind: 'List', items: COLLIDING }], 2],
  [
    'null fields and documents',
    [null, clusterSpiffeId('web', { ttl: null, podSelector: { matchLabels: null } })],
    0,
  ],
  ['a variable', [clusterSpiffeId('web', { ttl: '${TTL}' })], 0],
  ['a near miss', [{ ...clusterSpiffeId('web'), kind: 'ClusterSpiffeId' }], 1],
  ['a bare array', [COLLIDING], 1],
  ['one name twice', [pool('llm', 'vllm'), pool('llm', 'vllm', { a: 'b' })], 1],
])('agrees with the command on %s, and leaves its input alone', async (_what, documents, count) => {
  const before = structuredClone(documents);
  const findings = check(documents);
  expect(findings).toHaveLength(count);
  expect((await checkFiles({ 'a.yaml': yaml(...documents) })).findings).toMatchObject(findings);
  expect(documents).toEqual(before);
});

it('refuses a trust domain that the command refuses', () => {
  for (const call of [check, explainBindings]) {
    expect(() => call([], { trustDomain: 'spiffe://a' })).toThrow('without spiffe://');
  }
});

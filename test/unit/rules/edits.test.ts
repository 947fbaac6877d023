import { expect, it } from 'vitest';
import { judgeAll } from '../../../src/rules/manifests/judge-all.js';
import { judge } from '../../../src/rules/judge.js';
import { readManifest } from '../../../src/rules/manifests/manifest.js';
import { inventoryOf, item } from '../../support/items.js';
import {
  binding,
  bound,
  clusterSpiffeId,
  container,
  objective,
  oldPool,
  onPool,
  pool,
} from '../../support/objects.js';

function write(stored, object) {
  const inventory = inventoryOf(stored);
  return judge(item(object), inventory.get(item(object)), inventory).findings.map(
    ({ code, severity }) => `${severity} ${code}`,
  );
}

const vllm = pool('llm', 'vllm');
const overlapping = [
  vllm,
  pool('llm', 'gpu', { app: 'vllm', tier: 'gpu' }),
  ...bound('llm', 'wide'),
  ...bound('llm', 'narrow', onPool('gpu')),
];

it('lets an edit pass an overlap that was already stored', () => {
  expect(
    write(overlapping, binding('llm', 'wide', { spiffeIDTemplate: 'spiffe://example.org/ns/llm/new' })),
  ).toEqual(['warning IdentityOverlap']);
  expect(write(overlapping, pool('llm', 'gpu', { app: 'vllm', tier: 'tpu' }))).toEqual([]);
});

it('lets the objective of a binding in a stored overlap be created again', () => {
  const stored = overlapping.filter(
    ({ kind, metadata }) => kind !== 'InferenceObjective' || metadata.name !== 'narrow',
  );
  expect(write(stored, objective('llm', 'narrow', 'gpu'))).toEqual([]);
});

it('only warns of a manifest whose spec is stored already, as the webhook passes it', () => {
  const foreign = { spiffeIDTemplate: 'spiffe://example.org/legacy' };
  const severities = (spec) => {
    const inventory = inventoryOf([vllm, ...bound('llm', 'a', { ...foreign, mode: 'PerObjective' })]);
    return judgeAll([readManifest(binding('llm', 'a', spec), 0)!], inventory).map(({ severity }) => severity);
  };
  expect(severities(foreign)).toEqual(['warning']);
  expect(severities({ ...foreign, ...container('other') })).toEqual(['error']);
});

it('denies an edit that turns a stored overlap into a collision', () => {
  expect(write(overlapping, pool('llm', 'gpu', { app: 'vllm' }))).toEqual(['error IdentityCollision']);
});

it('lets a pool move a stored collision, but not onto a healthy binding', () => {
  const stored = [
    vllm,
    pool('llm', 'other'),
    ...bound('llm', 'a'),
    ...bound('llm', 'b'),
    ...bound('llm', 'healthy', onPool('other')),
  ];
  expect(write(stored, pool('llm', 'vllm', { app: 'elsewhere' }))).toEqual([]);
  expect(write(stored, pool('llm', 'vllm', { app: 'other' }))).toEqual(['error IdentityCollision']);
});

it('denies a pool edit that makes two of its own bindings overlap', () => {
  const extra = (label) => ({ workloadSelectorTemplates: [`k8s:pod-label:${label}`] });
  const stored = [vllm, ...bound('llm', 'a', extra('zone:a')), ...bound('llm', 'b', extra('tier:gpu'))];
  expect(write(stored, pool('llm', 'vllm', { app: 'vllm', zone: 'a' }))).toEqual(['error IdentityOverlap']);
});

it('denies a new pool that arrives with the labels of another, or shadows one of an older group', () => {
  const stored = [vllm, ...bound('llm', 'a'), ...bound('llm', 'b', onPool('later'))];
  expect(write(stored, pool('llm', 'later', { app: 'vllm' }))).toEqual(['error IdentityCollision']);
  expect(write([...stored, oldPool('llm', 'later')], pool('llm', 'later', { app: 'vllm' }))).toEqual([
    'error IdentityCollision',
  ]);
  expect(write([...stored, pool('llm', 'later')], oldPool('llm', 'later', { app: 'vllm' }))).toEqual([]);
});

it('denies the objective that would complete a stored copy of a healthy binding', () => {
  expect(
    write([vllm, ...bound('llm', 'healthy'), binding('llm', 'inactive')], objective('llm', 'inactive')),
  ).toEqual(['error IdentityCollision']);
});

it('only warns a pool whose new selector breaks its bindings', () => {
  expect(write([vllm, ...bound('llm', 'a')], pool('llm', 'vllm', { app: '' }))).toEqual([
    'warning InvalidPoolSelector',
  ]);
});

it('names at most three conflicts of one pool edit', () => {
  const pairs = Array.from({ length: 50 }, (_, n) => [
    ...bound('llm', `a${n}`, container(`c${n}`)),
    ...bound('llm', `b${n}`, { ...container(`c${n}`), ...onPool('other') }),
  ]);
  expect(
    write([vllm, pool('llm', 'other'), ...pairs.flat()], pool('llm', 'other', { app: 'vllm' })),
  ).toHaveLength(3);
});

it('lets a ClusterSPIFFEID be edited despite a stored conflict, but not into a new one', () => {
  const stored = [
    clusterSpiffeId('a', { hint: 'h' }),
    clusterSpiffeId('b', { hint: 'h' }),
    clusterSpiffeId('c', { hint: 'other' }),
  ];
  expect(write(stored, clusterSpiffeId('b', { hint: 'h', ttl: '1h' }))).toContain('warning DuplicateHint');
  expect(write(stored, clusterSpiffeId('b', { hint: 'other' }))).toContain('error DuplicateHint');
});

it('refuses a pool with more labels than the limit, and takes one at the limit of its CRD', () => {
  const labels = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, 'v']));
  expect(write([vllm, ...bound('llm', 'a')], pool('llm', 'vllm', labels(10_000)))).toEqual([
    'error InvalidSpec',
  ]);
  expect(write([vllm, ...bound('llm', 'a')], pool('llm', 'vllm', labels(64)))).toEqual([]);
});

import { expect, it } from 'vitest';
import { plan } from '../../../src/reconciler/plan.js';
import { peersToWake } from '../../../src/reconciler/wake.js';
import { outputName, toOutput } from '../../../src/rules/binding/output.js';
import { indexOf, item } from '../../support/items.js';
import { binding, bound, container, onPool, pool } from '../../support/objects.js';

/** An index in which every binding has its output. */
function issued(...objects) {
  const index = indexOf([pool('llm', 'vllm'), ...objects]);
  for (const identity of index.identities.values() as Iterable<any>) {
    index.put(
      item(
        toOutput(
          identity,
          outputName(identity, () => false),
          index.policy,
        ),
      ),
    );
  }
  return index;
}
const steps = (index, name) =>
  plan(`llm/${name}`, index, new Date(0))
    .map(({ type }) => type)
    .filter((type) => type !== 'addFinalizer');

it('reads live before it revokes, and revokes before it issues a successor', () => {
  const index = issued(...bound('llm', 'a'));
  index.put(item(binding('llm', 'a', { spiffeIDTemplate: 'spiffe://example.org/ns/llm/new' })));
  expect(steps(index, 'a')).toEqual(['confirm', 'revoke', 'issue', 'report']);
});

it('lets two bindings that swap containers both let go first', () => {
  const index = issued(...bound('llm', 'a', container('x')), ...bound('llm', 'b', container('y')));
  index.putAll([binding('llm', 'a', container('y')), binding('llm', 'b', container('x'))].map(item));
  expect(steps(index, 'a')).toEqual(['confirm', 'revoke', 'report', 'wait']);
  index.remove(index.outputsOf(item(binding('llm', 'a')))[0]);
  expect(steps(index, 'b')).toEqual(['issue', 'report']);
});

it('does not wait for an overlapping output that is there to stay', () => {
  const index = issued(...bound('llm', 'a', { workloadSelectorTemplates: ['k8s:container-image:i'] }));
  index.putAll(
    bound('llm', 'b', {
      ...container('i', 'ContainerImage'),
      workloadSelectorTemplates: ['k8s:container-name:server'],
    }).map(item),
  );
  expect(steps(index, 'b')).toEqual(['issue', 'report']);
});

it('reads a pool live before it revokes, even when its CRD seems to be gone', () => {
  const index = issued(...bound('llm', 'a'));
  const vllm = item(pool('llm', 'vllm'));
  index.remove(vllm);
  index.setServed(vllm.resource, false);
  const confirm: any = plan('llm/a', index, new Date(0)).find(({ type }) => type === 'confirm');
  expect(confirm.addresses).toContainEqual({ resource: vllm.resource, namespace: 'llm', name: 'vllm' });
});

it('repairs the hint of a binding with a long name in place', () => {
  const name = 'a'.repeat(70);
  const index = issued(...bound('llm', name));
  const [output] = index.outputsOf(item(binding('llm', name)));
  const drifted: any = { ...output, spec: { ...output.spec, hint: 'other' } };
  index.put(drifted);
  expect(index.ownerOf(drifted)).toBe(`llm/${name}`);
  expect(steps(index, name)).toEqual(['issue', 'report']);
});

it('counts only bindings that render fully as members of a collision', () => {
  const index = issued(...bound('llm', 'a'));
  index.put(item(binding('llm', 'dormant')));
  expect(steps(index, 'a')).toEqual(['report']);
});

it('wakes a bounded number of peers, and names none, in a large collision', () => {
  const index = indexOf([
    pool('llm', 'vllm'),
    pool('llm', 'other'),
    ...Array.from({ length: 1000 }, (_, n) => bound('llm', `b${n}`)).flat(),
  ]);
  const before = index.identities.get('llm/b0');
  const report = () => plan('llm/b999', index, new Date(0)).at(-1);
  const said = report();
  index.put(item(binding('llm', 'b0', onPool('other'))));
  expect([...peersToWake(before, index.identities.get('llm/b0'), index)]).toHaveLength(5);
  expect(report()).toEqual(said);
  expect(JSON.stringify(said)).toContain('more than 3 other bindings');
});

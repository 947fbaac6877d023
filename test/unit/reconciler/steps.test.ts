import { expect, it } from 'vitest';
import { outputName, toOutput } from '../../../src/model/binding/output.js';
import { nextSteps } from '../../../src/reconciler/steps.js';
import { peersToWake } from '../../../src/reconciler/wake.js';
import { inventoryOf, item } from '../../support/items.js';
import { binding, bound, container, onPool, pool } from '../../support/objects.js';

/** An inventory in which every binding has its output. */
function issued(...objects) {
  const inventory = inventoryOf([pool('llm', 'vllm'), ...objects]);
  for (const identity of inventory.identities.values() as Iterable<any>) {
    inventory.put(
      item(
        toOutput(
          identity,
          outputName(identity, () => false),
          inventory.policy,
        ),
      ),
    );
  }
  return inventory;
}
const steps = (inventory, name) =>
  nextSteps(`llm/${name}`, inventory, new Date(0))
    .map(({ type }) => type)
    .filter((type) => type !== 'addFinalizer');

it('reads live before it revokes, and revokes before it issues a successor', () => {
  const inventory = issued(...bound('llm', 'a'));
  inventory.put(item(binding('llm', 'a', { spiffeIDTemplate: 'spiffe://example.org/ns/llm/new' })));
  expect(steps(inventory, 'a')).toEqual(['confirm', 'revoke', 'issue', 'report']);
});

it('lets two bindings that swap containers both let go first', () => {
  const inventory = issued(...bound('llm', 'a', container('x')), ...bound('llm', 'b', container('y')));
  inventory.putAll([binding('llm', 'a', container('y')), binding('llm', 'b', container('x'))].map(item));
  expect(steps(inventory, 'a')).toEqual(['confirm', 'revoke', 'report', 'wait']);
  inventory.remove(inventory.outputsOf(item(binding('llm', 'a')))[0]);
  expect(steps(inventory, 'b')).toEqual(['issue', 'report']);
});

it('does not wait for an overlapping output that is there to stay', () => {
  const inventory = issued(...bound('llm', 'a', { workloadSelectorTemplates: ['k8s:container-image:i'] }));
  inventory.putAll(
    bound('llm', 'b', {
      ...container('i', 'ContainerImage'),
      workloadSelectorTemplates: ['k8s:container-name:server'],
    }).map(item),
  );
  expect(steps(inventory, 'b')).toEqual(['issue', 'report']);
});

it('reads a pool live before it revokes, even when its CRD seems to be gone', () => {
  const inventory = issued(...bound('llm', 'a'));
  const vllm = item(pool('llm', 'vllm'));
  inventory.remove(vllm);
  inventory.setServed(vllm.resource, false);
  const confirm: any = nextSteps('llm/a', inventory, new Date(0)).find(({ type }) => type === 'confirm');
  expect(confirm.addresses).toContainEqual({ resource: vllm.resource, namespace: 'llm', name: 'vllm' });
});

it('repairs the hint of a binding with a long name in place', () => {
  const name = 'a'.repeat(70);
  const inventory = issued(...bound('llm', name));
  const [output] = inventory.outputsOf(item(binding('llm', name)));
  const drifted: any = { ...output, spec: { ...output.spec, hint: 'other' } };
  inventory.put(drifted);
  expect(inventory.ownerOf(drifted)).toBe(`llm/${name}`);
  expect(steps(inventory, name)).toEqual(['issue', 'report']);
});

it('counts only bindings that render fully as members of a collision', () => {
  const inventory = issued(...bound('llm', 'a'));
  inventory.put(item(binding('llm', 'inactive')));
  expect(steps(inventory, 'a')).toEqual(['report']);
});

it('wakes a bounded number of peers, and names none, in a large collision', () => {
  const inventory = inventoryOf([
    pool('llm', 'vllm'),
    pool('llm', 'other'),
    ...Array.from({ length: 1000 }, (_, n) => bound('llm', `b${n}`)).flat(),
  ]);
  const before = inventory.identities.get('llm/b0');
  const report = () => nextSteps('llm/b999', inventory, new Date(0)).at(-1);
  const said = report();
  inventory.put(item(binding('llm', 'b0', onPool('other'))));
  expect([...peersToWake(before, inventory.identities.get('llm/b0'), inventory)]).toHaveLength(5);
  expect(report()).toEqual(said);
  expect(JSON.stringify(said)).toContain('more than 3 other bindings');
});

it("says that an output in the way is kleym's, and may have to be deleted", () => {
  const inventory = issued(...bound('llm', 'old'));
  const [output]: any[] = inventory.outputsOf(item(binding('llm', 'old')));
  inventory.put({ ...output, spec: { ...output.spec, namespaceSelector: undefined } });
  inventory.putAll(
    [binding('llm', 'old', { spiffeIDTemplate: '{{ .Nope }}' }), ...bound('llm', 'new')].map(item),
  );
  expect(JSON.stringify(nextSteps('llm/new', inventory, new Date(0)))).toMatch(
    /WaitingForCleanup.*kleym's ClusterSPIFFEID .* is still on these containers. If it stays, for a TakeoverMismatch, delete it/,
  );
});

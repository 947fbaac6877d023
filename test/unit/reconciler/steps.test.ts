import { expect, it } from 'vitest';
import { nextSteps } from '../../../src/reconciler/steps.js';
import { bindingsToWake, peersToWake } from '../../../src/reconciler/wake.js';
import { asKleymLeftIt, inventoryOf, item, withOutputs } from '../../support/items.js';
import {
  binding,
  bound,
  container,
  objective,
  onPool,
  pool,
  POOL_ONLY,
  replacing,
  variant,
} from '../../support/objects.js';

const issued = (...objects) => withOutputs(inventoryOf([pool('llm', 'vllm'), ...objects]));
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
  inventory.setAvailability(vllm.resource, 'missing');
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

it.each([
  ['containers', {}],
  ['variant', variant('stable')],
])('wakes a binding that waits for an output to leave its %s', (_what, spec) => {
  const inventory = issued(...bound('llm', 'old', spec));
  const [output] = inventory.outputsOf(item(binding('llm', 'old')));
  inventory.remove(item(binding('llm', 'old')));
  inventory.putAll(bound('llm', 'new', spec).map(item));
  const { patch }: any = nextSteps('llm/new', inventory, new Date(0)).find(({ type }) => type === 'report');
  inventory.put(item({ ...binding('llm', 'new', spec), status: { conditions: patch.conditions } }));
  expect([...bindingsToWake(output, inventory)]).toEqual(['llm/old', 'llm/new']);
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

it("keeps a deleted binding's output until its successor has one for the same ID", () => {
  const inventory = issued(...bound('llm', 'old'));
  inventory.put(item(replacing('old', binding('llm', 'new', { objectiveRef: { name: 'old' } }))));
  expect([steps(inventory, 'old'), steps(inventory, 'new')]).toEqual([['report'], ['report']]);
  inventory.remove(item(binding('llm', 'old')));
  expect([steps(inventory, 'old'), steps(inventory, 'new')]).toEqual([
    ['confirm', 'wait'],
    ['issue', 'report'],
  ]);
  expect(steps(withOutputs(inventory), 'old')).toEqual(['confirm', 'revoke']);
});

it('lets a successor with another ID follow the output that it replaces', () => {
  const inventory = issued(...bound('llm', 'old'));
  inventory.putAll([bound('llm', 'new')[0], replacing('old', binding('llm', 'new'))].map(item));
  inventory.remove(item(binding('llm', 'old')));
  expect([steps(inventory, 'old'), steps(inventory, 'new')]).toEqual([
    ['confirm', 'revoke'],
    ['report', 'wait'],
  ]);
});

it('lets two bindings that trade whole specs both issue first', () => {
  const inventory = issued(...bound('llm', 'a', container('x')), ...bound('llm', 'b', container('y')));
  const takes = (name, other, value) =>
    item(replacing(other, binding('llm', name, { objectiveRef: { name: other }, ...container(value) })));
  inventory.putAll([takes('a', 'b', 'y'), takes('b', 'a', 'x')]);
  for (const name of 'ab') expect(steps(inventory, name)).toEqual(['confirm', 'issue', 'report', 'wait']);
});

it("issues an incumbent's new ID before it revokes the old, so that it stays the incumbent", () => {
  const inventory = withOutputs(
    inventoryOf([pool('llm', 'vllm'), ...bound('llm', 'a')], { onCollision: 'keep-incumbent' }),
  );
  inventory.putAll(
    [...bound('llm', 'b'), binding('llm', 'a', { spiffeIDTemplate: 'spiffe://example.org/ns/llm/new' })].map(
      item,
    ),
  );
  expect(steps(inventory, 'a')).toEqual(['confirm', 'issue', 'revoke', 'report']);
  expect(steps(inventory, 'b')).toEqual(['confirm', 'report']);
});

it('lets a binding keep its output while one that waits is still on its new containers', () => {
  const inventory = issued(...['a', 'b', 'c', 'd'].flatMap((name) => bound('llm', name, container(name))));
  const moves = [
    replacing('a', binding('llm', 'b', container('a'))),
    replacing('b', binding('llm', 'c', container('b'))),
    binding('llm', 'd', container('c')),
  ];
  inventory.putAll(moves.map(item));
  for (const name of 'cd') expect(steps(inventory, name)).toEqual(['report', 'wait']);
  inventory.remove(item(binding('llm', 'a')));
  for (const name of 'bc') expect(steps(inventory, name)).toEqual(['issue', 'report']);
});

const saying = (object, reason, fingerprint?) => ({
  ...object,
  status: {
    fingerprint,
    conditions: [{ type: 'Ready', status: reason === 'Reconciled' ? 'True' : 'False', reason }],
  },
});

it('does not revive a handover that is over, when the old binding comes back past the webhook', () => {
  const inventory = inventoryOf([pool('llm', 'vllm'), ...bound('llm', 'old'), ...bound('llm', 'new')]);
  const { fingerprint } = inventory.identities.get('llm/new')!.selection!;
  for (const reason of ['Reconciled', 'IdentityCollision']) {
    inventory.put(item(saying(replacing('old', binding('llm', 'new')), reason, fingerprint)));
    expect(steps(inventory, 'old')).toEqual(['confirm', 'report']);
  }
});

it("keeps kleym's output after a CRD was unreadable for a while", () => {
  const modeless = saying(binding('llm', 'a', { ...POOL_ONLY, mode: undefined }), 'UnreadableAPIVersion');
  const inventory = asKleymLeftIt(
    inventoryOf([pool('llm', 'vllm'), modeless]),
    modeless,
    'spiffe://example.org/ns/llm/pool/vllm',
  );
  expect(steps(inventory, 'a')).toEqual(['report']);
});

it('keeps it through an edit that leaves the binding broken, as admission expects', () => {
  const ready = { type: 'Ready', status: 'False', reason: 'TakeoverMismatch', observedGeneration: 1 };
  const edited = binding('llm', 'a', onPool('other'));
  edited.metadata.generation = 2;
  const objects = [
    pool('llm', 'other'),
    objective('llm', 'a'),
    { ...edited, status: { conditions: [{ ...ready, message: '' }] } },
  ];
  const inventory = asKleymLeftIt(
    inventoryOf(objects),
    edited,
    'spiffe://kleym.sonda.red/ns/llm/objective/a',
  );
  expect(inventory.identities.get('llm/a')).toMatchObject({
    complete: false,
    binding: { status: { conditions: [ready] } },
  });
  expect(steps(inventory, 'a')).toEqual(['report']);
});

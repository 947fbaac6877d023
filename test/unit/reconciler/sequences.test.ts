import { expect, it } from 'vitest';
import { nextSteps } from '../../../src/reconciler/steps.js';
import { judgeWrite } from '../../../src/rules/judge-write.js';
import { inventoryOf, item } from '../../support/items.js';
import { binding, container, objective, pool, replacing, variant } from '../../support/objects.js';
import { Random } from '../../support/random.js';

// Whatever the webhook admits, one write after another, the reconciler does what the verdict said.

const NAMES = ['a', 'b', 'c'];
const POOLS = ['p', 'q'];
const OBJECTIVES = ['o1', 'o2', 'o3'];

function anyWrite(random: Random, hasVariants: boolean): { object: any; isDelete: boolean } {
  const spec = hasVariants
    ? variant(random.pick(['x', 'y', 'z']), random.pick(POOLS))
    : {
        poolRef: undefined,
        objectiveRef: { name: random.pick(OBJECTIVES) },
        ...container(random.pick(['x', 'y', 'z'])),
      };
  const bindings = [...NAMES, ''].map((replaced) =>
    replacing(replaced, binding('ns', random.pick(NAMES), spec)),
  );
  const labels = random.pick([{ app: 'p' }, { app: 'q' }, { app: 'p', tier: 'gpu' }]);
  const references = [
    pool('ns', random.pick(POOLS), labels),
    objective('ns', random.pick(OBJECTIVES), random.pick(POOLS)),
  ];
  return { object: random.pick([...bindings, ...references]), isDelete: random.chance(0.2) };
}

/** Carries out the reconciler's steps, for the bindings in any order, until only waiting is left. */
function settle(inventory: any, random: Random) {
  const nextOf = (name) =>
    nextSteps(`ns/${name}`, inventory, new Date(0)).find(
      ({ type }) => !/^(confirm|wait|addFinalizer)$/.test(type),
    );
  for (let count = 0; ; count++) {
    const step: any = random.pick(NAMES.map(nextOf).filter(Boolean));
    if (!step) return;
    expect(count, 'steps until it settles').toBeLessThan(100);
    if (step.type === 'issue') inventory.put(item(step.output));
    for (const output of step.outputs ?? []) inventory.remove(output);
    if (step.type === 'report') {
      inventory.put({ ...step.binding, status: { ...step.binding.status, ...step.patch } });
    }
  }
}

it.each(['revoke-all', 'keep-incumbent'])(
  'under %s, exactly the announced identities are lost, and nothing gets stuck',
  (onCollision) => {
    const seen = new Set();
    for (let seed = 0; seed < 450; seed++) {
      const random = new Random(seed);
      const references = [
        ...POOLS.map((name) => pool('ns', name)),
        ...OBJECTIVES.map((name) => objective('ns', name, 'p')),
      ];
      const inventory = inventoryOf(references, { onCollision });
      const outputsOf = (name) => inventory.outputsOf(item(binding('ns', name)));
      const story: string[] = [];
      for (let turn = 0; turn < 20; turn++) {
        const { object, isDelete } = anyWrite(random, seed % 3 === 0);
        const before: any = inventory.get(item(object));
        const written = isDelete
          ? before
          : item({
              ...object,
              status:
                before?.status && JSON.parse(JSON.stringify(before.status, (_, value) => value ?? undefined)),
            });
        if (!written) continue;
        const { findings } = judgeWrite({ item: written, before, isDelete }, inventory);
        if (findings.some(({ severity }) => severity === 'error')) continue;

        story.push(
          `${isDelete ? 'delete' : 'write'} ${written.name} ${JSON.stringify(written.spec)} ${written.replaces ?? ''}`,
        );
        const had = NAMES.filter(
          (name) => outputsOf(name).length > 0 && !(isDelete && name === written.name),
        );
        if (isDelete) inventory.remove(written);
        else inventory.put(written);
        settle(inventory, random);

        const why = `seed ${seed}:\n${story.join('\n')}\n`;
        const announced = findings.flatMap(({ code, related }) =>
          code === 'IdentityRevoked' ? related.map(({ name }) => name) : [],
        );
        expect(
          had.filter((name) => outputsOf(name).length === 0),
          why,
        ).toEqual(announced.sort());
        const reasons = NAMES.map(
          (name) => inventory.identities.get(`ns/${name}`)?.binding.status.conditions?.[0].reason,
        );
        expect(reasons.join(), why).not.toMatch(/IdentityCollision|VariantReuse/);
        if (reasons.includes('WaitingForCleanup')) expect(reasons, why).toContain('WaitingForHandover');
        const selections = NAMES.flatMap(outputsOf).map(({ spec }) =>
          spec!.workloadSelectorTemplates!.join(),
        );
        expect(new Set(selections).size, why).toBe(selections.length);
        for (const each of [...reasons, announced.length > 0 && 'IdentityRevoked']) seen.add(each);
      }
    }
    expect([...seen]).toEqual(
      expect.arrayContaining(['IdentityRevoked', 'WaitingForHandover', 'WaitingForCleanup']),
    );
  },
);

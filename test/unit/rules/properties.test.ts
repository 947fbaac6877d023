import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { check, explainBindings } from '../../../src/index.js';
import {
  constraintsOf,
  implies,
  intersects,
  isUnsatisfiable,
  matches,
} from '../../../src/syntax/label-selector.js';
import { inventoryOf, item } from '../../support/items.js';
import {
  binding,
  clusterSpiffeId,
  container,
  objective,
  oldPool,
  onPool,
  pool,
} from '../../support/objects.js';

fc.configureGlobal({ seed: 20_261_220, numRuns: 500 });

const labels = fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.constantFrom('1', '2'), {
  minKeys: 1,
  noNullPrototype: true,
});
const selection = fc.record({
  labels,
  account: fc.constantFrom('s', 't'),
  type: fc.constantFrom('ContainerName', 'ContainerImage'),
  value: fc.constantFrom('x', 'y'),
  extra: fc.subarray(
    ['k8s:pod-label:a:1', 'k8s:node-name:n', 'k8s:pod-owner:Job:j', 'k8s:container-name:x'],
    { maxLength: 2 },
  ),
});

const specOf = ({ account, type, value, extra }) => ({
  serviceAccountName: account,
  workloadSelectorTemplates: extra,
  ...container(value, type),
});
const fingerprint = (...objects) => explainBindings(objects)[0].fingerprint;
const fingerprintOf = (each) =>
  fingerprint(pool('ns', 'vllm', each.labels), binding('ns', 'b', specOf(each)));

// The reference model, written from the definitions and sharing nothing with the rules.
const selectorsOf = (each): Set<string> =>
  new Set([
    `k8s:sa:${each.account}`,
    `k8s:container-${each.type === 'ContainerName' ? 'name' : 'image'}:${each.value}`,
    ...each.extra,
    ...Object.entries(each.labels).map((entry) => `k8s:pod-label:${entry.join(':')}`),
  ]);
const meaningOf = (each) =>
  JSON.stringify([
    Object.entries(each.labels).map(String).sort(),
    [...selectorsOf(each)].sort(),
    each.type,
    each.value,
  ]);
function relationOf(a, b) {
  const [left, right] = [selectorsOf(a), selectorsOf(b)];
  const union = [...new Set([...left, ...right])];
  if (meaningOf(a) === meaningOf(b)) return 'colliding';
  if (union.length === Math.max(left.size, right.size)) return 'overlapping';
  return new Set(union.map((selector) => selector.replace(/:\w+$/, ''))).size === union.length
    ? 'intersecting'
    : undefined;
}

describe('the fingerprint', () => {
  it("ignores order, repeats, spelling, and the pool's name and version", () => {
    const respelled = selection.chain((each) => {
      const templates = [
        ...each.extra,
        ...each.extra,
        ' k8s:ns:{{- .Namespace }}{{/* own */}}',
        `k8s:sa:${each.account}\n`,
      ];
      return fc.tuple(fc.constant(each), fc.shuffledSubarray(templates, { minLength: templates.length }));
    });
    fc.assert(
      fc.property(respelled, ([each, workloadSelectorTemplates]) => {
        const short =
          each.type === 'ContainerName'
            ? { containerDiscriminator: undefined, containerName: each.value }
            : container(each.value, each.type);
        const spec = {
          ...onPool('other'),
          objectiveRef: undefined,
          targetRef: { name: 'o' },
          serviceAccountName: undefined,
          workloadSelectorTemplates,
          ...short,
        };
        const reversed = Object.fromEntries(Object.entries(each.labels).reverse());
        expect(fingerprintOf(each)).toMatch(/^[0-9a-f]{64}$/);
        expect(fingerprint(oldPool('ns', 'other', reversed), binding('ns', 'c', spec))).toBe(
          fingerprintOf(each),
        );
      }),
    );
  });

  it('is shared by no two selections that differ, even where their text would run together', () => {
    const awkward = fc.array(
      fc.string({ unit: fc.constantFrom('a', ',', '"', ':', '","k8s:x:'), minLength: 1, maxLength: 3 }),
      { maxLength: 2 },
    );
    const tricky = fc
      .tuple(selection, awkward)
      .map(([each, more]) => ({ ...each, extra: more.map((text) => `k8s:x:${text}`) }));
    const meanings = new Map();
    fc.assert(
      fc.property(fc.oneof(selection, tricky), (each) => {
        const digest = fingerprintOf(each);
        expect(meanings.get(digest) ?? meaningOf(each)).toBe(meaningOf(each));
        meanings.set(digest, meaningOf(each));
      }),
      { numRuns: 5000 },
    );
    expect(new Set(meanings.values()).size).toBe(meanings.size);
  });
});

it('the inventory agrees with a comparison of all pairs, through any history of writes and deletes', () => {
  const slot = fc.nat(7);
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.record({ write: slot, selection }) },
    { weight: 1, arbitrary: fc.record({ relabel: slot, labels }) },
    { weight: 1, arbitrary: fc.record({ remove: slot }) },
  );
  const seen = new Set();
  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: 'max' }), (steps: any[]) => {
      const inventory = inventoryOf([objective('ns', 'o')]);
      const model = new Map();
      for (const { write, relabel, remove, ...data } of steps) {
        if (write !== undefined) {
          model.set(`b${write}`, data.selection);
          inventory.put(
            item(binding('ns', `b${write}`, { ...specOf(data.selection), ...onPool(`p${write}`) })),
          );
          inventory.put(item(pool('ns', `p${write}`, data.selection.labels)));
        } else if (remove !== undefined) {
          model.delete(`b${remove}`);
          inventory.remove(item(binding('ns', `b${remove}`)));
        } else if (model.has(`b${relabel}`)) {
          model.set(`b${relabel}`, { ...model.get(`b${relabel}`), labels: data.labels });
          inventory.put(item(pool('ns', `p${relabel}`, data.labels)));
        }
      }
      for (const [name, ours] of model) {
        for (const relation of ['colliding', 'overlapping', 'intersecting']) {
          const found = Array.from<any>(
            inventory.selections('ns')[relation](inventory.identities.get(`ns/${name}`)!.selection),
          );
          const expected = [...model]
            .filter(([, other]) => relationOf(ours, other) === relation)
            .map(([other]): string => other);
          expect(found.map((peer): string => peer.binding.name).sort()).toEqual(expected.sort());
          if (expected.some((other) => other !== name)) seen.add(relation);
        }
      }
    }),
  );
  expect(seen.size).toBe(3);
});

describe('label selectors', () => {
  const values = fc.subarray(['1', '2'], { minLength: 1 });
  const key = fc.constantFrom('a', 'b');
  const selector = fc.record({
    matchLabels: fc.dictionary(key, fc.constantFrom('1', '2'), { maxKeys: 1, noNullPrototype: true }),
    matchExpressions: fc.array(
      fc.oneof(
        fc.record({ key, operator: fc.constantFrom('In', 'NotIn'), values }),
        fc.record({ key, operator: fc.constantFrom('Exists', 'DoesNotExist') }),
      ),
      { maxLength: 2 },
    ),
  });
  // "3" stands for every value that no selector names.
  const choices = [undefined, '1', '2', '3'];
  const everyPod = choices.flatMap((a) => choices.map((b) => JSON.parse(JSON.stringify({ a, b }))));
  const selects = ({ matchLabels, matchExpressions }, pod) =>
    Object.keys(matchLabels).every((name) => pod[name] === matchLabels[name]) &&
    matchExpressions.every(({ key: name, operator, values: listed }) => {
      const holds = listed ? listed.includes(pod[name]) : name in pod;
      return operator === 'In' || operator === 'Exists' ? holds : !holds;
    });
  const podsOf = (each) => everyPod.filter((pod) => selects(each, pod));

  it('match, contain and exclude exactly as brute force does', () => {
    fc.assert(
      fc.property(selector, selector, (a, b) => {
        expect(everyPod.filter((pod) => matches(constraintsOf(a), pod))).toEqual(podsOf(a));
        expect(implies(constraintsOf(a), constraintsOf(b))).toBe(podsOf(a).every((pod) => selects(b, pod)));
        expect(intersects(constraintsOf(a), constraintsOf(b))).toBe(podsOf(a).some((pod) => selects(b, pod)));
        expect(isUnsatisfiable(constraintsOf(a, b))).toBe(!podsOf(a).some((pod) => selects(b, pod)));
      }),
      { numRuns: 5000 },
    );
  });

  it('get a shared hint denied exactly when one selects some pods, all within the other', () => {
    const inside = (a, b) => podsOf(a).length > 0 && podsOf(a).every((pod) => selects(b, pod));
    fc.assert(
      fc.property(selector, selector, (a, b) => {
        const findings = check(
          [a, b].map((podSelector, n) => clusterSpiffeId(`c${n}`, { podSelector, hint: 'h' })),
        );
        expect(findings.map(({ code }) => code).sort()).toEqual([
          ...(inside(a, b) || inside(b, a) ? ['DuplicateHint', 'DuplicateHint'] : []),
          ...[a, b].filter((each) => podsOf(each).length === 0).map(() => 'SelectsNothing'),
        ]);
      }),
      { numRuns: 3000 },
    );
  });
});

it('any JSON in any field gives findings on one line each, and never an exception', () => {
  const anything = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.string({ unit: 'binary' }),
    fc.array(fc.string({ unit: 'binary' })),
  );
  const stage = [
    pool('ns', 'vllm'),
    objective('ns', 'b'),
    binding('ns', 'b', { spiffeIDTemplate: '', workloadSelectorTemplates: [] }),
    clusterSpiffeId('c', { podSelector: {}, hint: '', federatesWith: [] }),
  ];
  fc.assert(
    fc.property(
      fc.nat(3),
      fc.nat(),
      fc.constantFrom('spec', 'metadata'),
      anything,
      (which, field, part, value) => {
        const objects = structuredClone(stage);
        const keys = Object.keys(objects[which][part]);
        if (field % 10 === 0) objects[which][part] = value;
        else objects[which][part][keys[field % keys.length]] = value;
        for (const { message } of check([...objects, binding('ns', 'copy')])) {
          expect(message).not.toMatch(/\p{Cc}/u);
        }
      },
    ),
    { numRuns: 3000 },
  );
});

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { toResponse } from '../../../src/admission/decision.js';
import { mutate } from '../../../src/admission/mutate.js';
import { readReview } from '../../../src/admission/review.js';
import { validate } from '../../../src/admission/validate.js';
import { judgeWrite } from '../../../src/rules/judge-write.js';
import { inventoryOf, withOutputs } from '../../support/items.js';
import {
  binding,
  bound,
  clusterSpiffeId,
  federation,
  objective,
  pool,
  replacing,
  review,
} from '../../support/objects.js';

const inventory = withOutputs(inventoryOf([pool('llm', 'vllm'), ...bound('llm', 'chat')]));
const OBJECTS = [
  replacing(
    'chat',
    binding('llm', 'x', {
      spiffeIDTemplate: 'spiffe://example.org/ns/llm/x',
      workloadSelectorTemplates: ['k8s:ns:llm'],
    }),
  ),
  pool('llm', 'vllm'),
  objective('llm', 'chat'),
  federation('partner.example'),
  clusterSpiffeId('x', {
    podSelector: { matchExpressions: [{ key: 'a', operator: 'In', values: ['b'] }] },
    ttl: '1h',
    dnsNameTemplates: ['a'],
  }),
];

/** Every place in a value, as its parent and key. */
function places(value: any): [any, string][] {
  return typeof value === 'object' && value
    ? Object.keys(value).flatMap((key): [any, string][] => [[value, key], ...places(value[key])])
    : [];
}

it('any JSON anywhere in a review gives a verdict or a reason, and never an internal error', async () => {
  const errors: unknown[] = [];
  const options: any = {
    judge: (write) => judgeWrite(write, inventory),
    enforcement: 'deny',
    failClosed: false,
    owner: { username: 'svidgate' },
    log: { error: ({ err }) => errors.push(err) },
  };
  const anything = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.string({ unit: 'binary' }),
    fc.constantFrom(null, [], {}, '', '__proto__', '{{'),
  );
  const outcomes = new Set();
  const property = fc.asyncProperty(
    fc.constantFrom(...OBJECTS),
    fc.constantFrom('CREATE', 'UPDATE', 'DELETE'),
    fc.array(fc.tuple(fc.noBias(fc.nat()), anything), { minLength: 1, maxLength: 3 }),
    async (object, operation, edits) => {
      const body = JSON.parse(JSON.stringify(review(object, { operation, oldObject: object })));
      for (const [position, value] of edits) {
        const all = places(body);
        const [parent, key] = all[position % all.length];
        parent[key] = structuredClone(value);
      }
      const request = readReview(body);
      if (typeof request === 'string') return void outcomes.add('reason');
      expect(mutate(request, { finalizer: true, className: 'spire' }).allowed).toBe(true);
      const { allowed, status, warnings } = toResponse(
        request.uid,
        await validate(request, { caller: { address: 'api' }, budgetMs: 1000 }, options),
      );
      expect(errors).toEqual([]);
      if (!allowed) expect(status?.message).toMatch(/^\w+: /);
      expect(warnings?.join() ?? '').not.toMatch(/\p{Cc}/u);
      outcomes.add(allowed);
    },
  );
  await fc.assert(property, { seed: 20_261_220, numRuns: 4000 });
  expect(outcomes).toEqual(new Set(['reason', true, false]));
});

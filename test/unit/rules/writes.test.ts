import { describe, expect, it } from 'vitest';
import { failureOf } from '../../../src/reconciler/assessment.js';
import { judgeAll } from '../../../src/rules/manifests/judge-all.js';
import { judgeWrite } from '../../../src/rules/judge-write.js';
import { readManifest } from '../../../src/rules/manifests/manifest.js';
import { asKleymLeftIt, inventoryOf, item, withOutputs } from '../../support/items.js';
import {
  annotated,
  binding,
  bound,
  clusterSpiffeId,
  container,
  POOL_ONLY,
  objective,
  oldPool,
  onPool,
  pool,
  protecting,
  replacing,
  variant,
} from '../../support/objects.js';

const vllm = pool('llm', 'vllm');
const healthy = (objects, policy?) =>
  withOutputs(inventoryOf([vllm, pool('llm', 'other'), ...objects], policy));
const findings = (inventory, object, more = {}) =>
  judgeWrite({ item: item(object), before: inventory.get(item(object)), ...more }, inventory).findings;
const summary = (all) => all.map(({ severity, code }) => `${severity} ${code}`);
const write = (...args: Parameters<typeof findings>) => summary(findings(...args));
const [DELETE, CUSTOM] = [{ isDelete: true }, { spiffeIDTemplate: 'spiffe://example.org/ns/llm/custom' }];

describe('IdentityRevoked', () => {
  it('is not raised for a binding that had no identity, or keeps one', () => {
    expect(write(inventoryOf([vllm, protecting(binding('llm', 'early'))]), vllm, DELETE)).toEqual([]);
    expect(write(inventoryOf([vllm, ...bound('llm', 'a'), ...bound('llm', 'b')]), vllm, DELETE)).toEqual([]);
    const inventory = healthy([
      objective('llm', 'a'),
      protecting(binding('llm', 'a', { poolRef: undefined })),
    ]);
    expect(write(inventory, objective('llm', 'a', 'other'))).toEqual([]);
    expect(write(inventory, pool('llm', 'vllm', { app: 'next' }))).toEqual([]);
  });

  it('covers a new ID only when the stored binding is protected', () => {
    const edit = binding('llm', 'a', CUSTOM);
    expect(write(healthy(bound('llm', 'a')), protecting(edit))).toEqual([]);
    expect(write(healthy(bound('llm', 'a').map(protecting)), edit)).toEqual(['error IdentityRevoked']);
  });

  it("covers an ID that changes with the objective's pool", () => {
    const spec = { poolRef: undefined, spiffeIDTemplate: 'spiffe://example.org/ns/llm/{{ .PoolName }}' };
    expect(write(healthy(bound('llm', 'a', spec).map(protecting)), objective('llm', 'a', 'other'))).toEqual([
      'error IdentityRevoked',
    ]);
  });

  it('names a bystander, when a deleted pool falls back on one that collides', () => {
    const objects = [
      oldPool('llm', 'other', { app: 'vllm' }),
      ...bound('llm', 'a'),
      ...bound('llm', 'b', onPool('other')),
    ];
    const losers = (policy?) =>
      findings(healthy(objects, policy), pool('llm', 'other'), DELETE).flatMap(({ related }) =>
        related.map(({ name }) => name),
      );
    expect(losers()).toEqual(['b', 'a']);
    expect(losers({ onCollision: 'keep-incumbent' })).toEqual(['b']);
  });

  it('names a successor that has to give up its old containers for a collision', () => {
    const [a, b] = [bound('llm', 'a'), bound('llm', 'b', container('old'))];
    const inventory = healthy([...a, ...b]);
    inventory.putAll(
      [replacing('a', binding('llm', 'b')), ...bound('llm', 'intruder')].map((each) => item(each)),
    );
    expect(findings(inventory, a[1], DELETE)).toMatchObject([
      { code: 'IdentityRevoked', related: [{ name: 'b' }] },
    ]);
    inventory.remove(item(binding('llm', 'intruder')));
    expect(write(inventory, a[1], DELETE)).toEqual([]);
  });

  it('is an error however "true" is capitalised', () => {
    const guarded = annotated({ 'svidgate/protect': 'True' }, binding('llm', 'a'));
    expect(write(healthy([objective('llm', 'a'), guarded]), vllm, DELETE)).toEqual(['error IdentityRevoked']);
  });

  it('joins a collision only when that is let through', () => {
    const inventory = healthy(bound('llm', 'a'));
    const copy = binding('llm', 'b', { objectiveRef: { name: 'a' } });
    expect(write(inventory, copy)).toEqual(['error IdentityCollision']);
    expect(write(inventory, copy, { isUnenforced: true })).toEqual([
      'error IdentityCollision',
      'warning IdentityRevoked',
    ]);
  });

  it('goes by the ID that kleym issued, while that is kept', () => {
    const issued = 'spiffe://example.org/ns/llm/sa/vllm/inference/pool/vllm';
    const kept = (spec) =>
      asKleymLeftIt(inventoryOf([vllm, protecting(binding('llm', 'a', spec))]), binding('llm', 'a'), issued);
    const modeless = { ...POOL_ONLY, mode: undefined };
    expect(findings(kept(modeless), binding('llm', 'a', modeless), DELETE)).toMatchObject([
      { severity: 'error', message: expect.stringContaining(issued) },
    ]);
    expect(write(kept(modeless), vllm, DELETE)).toEqual(['error IdentityRevoked']);
    expect(write(kept(modeless), binding('llm', 'a', POOL_ONLY))).toEqual([]);
    expect(write(kept(POOL_ONLY), binding('llm', 'a', { ...POOL_ONLY, spiffeIDTemplate: issued }))).toEqual(
      [],
    );
  });

  it('expects a running kleym to follow an edit, in every spelling that both read', () => {
    const id = 'spiffe://example.org/ns/llm/sa/vllm/inference/pool/vllm/variant/stable';
    const beside = (spec, issued) =>
      asKleymLeftIt(
        inventoryOf(
          [vllm, pool('llm', 'other'), objective('llm', 'a'), protecting(binding('llm', 'a', spec))],
          { besideKleym: true },
        ),
        binding('llm', 'a'),
        issued,
      );
    for (const edit of [variant('canary'), variant('stable', 'other')]) {
      expect(write(beside(variant('stable'), id), binding('llm', 'a', edit))).toEqual([
        'error IdentityRevoked',
      ]);
    }
    const perObjective = beside({}, 'spiffe://example.org/ns/llm/objective/a');
    expect(write(perObjective, objective('llm', 'a', 'other'))).toEqual(['error IdentityRevoked']);
    const modeless = beside({ ...POOL_ONLY, mode: undefined }, id);
    expect(write(modeless, vllm, DELETE)).toEqual(['error IdentityRevoked']);
  });

  it('blocks no harmless edit while a protected binding waits for the ID that it asked for', () => {
    const inventory = healthy([binding('llm', 'a', variant('x')), binding('llm', 'b', variant('y'))]);
    inventory.put(item(protecting(replacing('b', binding('llm', 'a', variant('y'))))));
    expect(write(inventory, pool('llm', 'vllm', { app: 'next' }))).toEqual([]);
    expect(write(inventory, binding('llm', 'a', variant('z')))).toEqual(['error IdentityRevoked']);
  });

  it("still protects a binding while its pool's CRD cannot be read", () => {
    const inventory = healthy(bound('llm', 'a').map(protecting));
    inventory.remove(item(vllm));
    inventory.setAvailability(item(vllm).resource, 'unreadable');
    expect(write(inventory, objective('llm', 'a'), DELETE)).toEqual(['error IdentityRevoked']);
  });

  it('names ten bindings and counts the rest, with the protected ones apart', () => {
    const many = Array.from({ length: 30 }, (_, n) => bound('llm', `b${n}`, container(`c${n}`)));
    const [error, warning] = findings(
      healthy([...many.flat(), ...bound('llm', 'vital').map(protecting)]),
      vllm,
      DELETE,
    );
    expect(error.message).toBe(
      'deleting pool "llm/vllm" takes "spiffe://example.org/ns/llm/objective/vital" from binding "llm/vital". If you mean it, remove the binding\'s annotation svidgate/protect first.',
    );
    expect(warning.message).toContain('from binding "llm/b9" and the identities of 20 more.');
  });
});

describe('a handover', () => {
  const successor = replacing('a', binding('llm', 'b'));
  function waiting() {
    const inventory = healthy(bound('llm', 'a'));
    inventory.putAll([objective('llm', 'b'), objective('llm', 'c'), successor].map(item));
    return inventory;
  }

  it("leaves the incumbent's edits, and its pool's, alone", () => {
    expect(write(waiting(), binding('llm', 'a', CUSTOM))).toEqual([]);
    expect(write(waiting(), binding('llm', 'a', { workloadSelectorTemplates: ['k8s:node-name:n'] }))).toEqual(
      [],
    );
    expect(write(waiting(), pool('llm', 'vllm', { app: 'next' }))).toEqual([]);
  });

  it('has one successor at a time, which cannot drop or redirect its annotation', () => {
    for (const refused of [
      replacing('a', binding('llm', 'c')),
      replacing('b', binding('llm', 'c')),
      binding('llm', 'b'),
      replacing('c', successor),
    ]) {
      expect(write(waiting(), refused)).toContain('error IdentityCollision');
    }
  });

  it("admits the successor's objective after it", () => {
    const inventory = healthy(bound('llm', 'a'));
    inventory.put(item(successor));
    expect(write(inventory, objective('llm', 'b'))).toEqual([]);
  });

  it('lets no one back in on an annotation that was left behind, unless they name its bearer', () => {
    for (const inventory of [healthy, (objects) => inventoryOf([vllm, ...objects])].map((of) =>
      of([objective('llm', 'a'), objective('llm', 'b'), successor]),
    )) {
      expect(write(inventory, binding('llm', 'a'))).toEqual(['error IdentityCollision']);
      expect(write(inventory, replacing('b', binding('llm', 'a'))).join()).not.toContain('error');
    }
  });

  it('lets that annotation go, whatever else is wrong with the binding', () => {
    const foreign = binding('llm', 'b', { spiffeIDTemplate: 'spiffe://example.org/legacy' });
    expect(write(healthy([objective('llm', 'b'), replacing('a', foreign)]), foreign)).toEqual([]);
  });

  it('is announced when a pool sets it off, and to a binding that moves in behind it', () => {
    const inventory = healthy([
      ...bound('llm', 'a'),
      objective('llm', 'b', 'other'),
      replacing('a', binding('llm', 'b', onPool('other'))),
    ]);
    const moved = pool('llm', 'other', { app: 'vllm' });
    expect(write(inventory, moved)).toEqual(['warning WaitingForHandover']);
    inventory.putAll([moved, pool('llm', 'left', { app: 'other' }), objective('llm', 'c', 'left')].map(item));
    expect(write(inventory, binding('llm', 'c', onPool('left')))).toEqual(['warning WaitingForHandover']);
  });

  it("is not ended by restoring the successor's output, though a binding may be restored before its pool", () => {
    const restore = (inventory, from) => {
      const [{ name, spec }] = from.outputsOf(item(successor));
      const labels = {
        'kleym.sonda.red/managed-by': 'kleym',
        'kleym.sonda.red/binding-name': 'b',
        'kleym.sonda.red/binding-namespace': 'llm',
      };
      return write(
        inventory,
        { ...clusterSpiffeId(name, spec), metadata: { name, labels } },
        { isRestore: true },
      );
    };
    const backup = healthy(bound('llm', 'b'));
    expect(restore(waiting(), backup)).toEqual(['error ManagedResource']);
    expect(restore(inventoryOf([successor]), backup)).toEqual([]);
  });

  it('is refused while kleym reconciles the incumbent, since it would revoke both', () => {
    const inventory = healthy(bound('llm', 'a'));
    const [output]: any[] = inventory.outputsOf(item(binding('llm', 'a')));
    inventory.putAll([
      { ...output, spec: { ...output.spec, namespaceSelector: undefined } },
      item(objective('llm', 'b')),
    ]);
    expect(write(inventory, successor)).toEqual(['error IdentityCollision']);
    expect(findings(inventory, successor)[0].message).toContain(
      'kleym reconciles "a", and knows no handover.',
    );
    expect(findings(inventory, binding('llm', 'b'))[0].message).not.toContain('annotate');
  });

  it('is not advised to the member of a stored collision, whom it would not help', () => {
    const inventory = healthy([...bound('llm', 'a'), ...bound('llm', 'b')]);
    const [{ message }] = findings(inventory, binding('llm', 'b', CUSTOM));
    for (const each of [message, failureOf(inventory.identities.get('llm/b')!, inventory)!.message]) {
      expect(each).toMatch(/delete "a" first\.$/);
    }
  });
});

describe("another account's ID", () => {
  const payments = { spiffeIDTemplate: 'spiffe://example.org/ns/llm/sa/payments' };

  it('blocks no edit once it is stored, but cannot be taken by changing accounts', () => {
    expect(
      write(healthy(bound('llm', 'a', payments)), binding('llm', 'a', { ...payments, ...container('x') })),
    ).toEqual(['warning IdentityImpersonation']);
    const own = healthy(bound('llm', 'a', { ...payments, serviceAccountName: 'payments' }));
    expect(write(own, binding('llm', 'a', payments))).toEqual(['error IdentityImpersonation']);
  });

  it("cannot be reached through the objective's pool", () => {
    const spec = { poolRef: undefined, spiffeIDTemplate: 'spiffe://example.org/ns/llm/sa/{{ .PoolName }}' };
    expect(write(healthy(bound('llm', 'a', spec)), objective('llm', 'a', 'other'))).toEqual([
      'error IdentityImpersonation',
    ]);
  });
});

describe('files over a cluster', () => {
  const check = (inventory, ...objects) =>
    judgeAll(
      objects.map((each, n) => readManifest(each, n)!),
      inventory,
    ).map(({ severity, code, object }) => `${severity} ${code} ${object.name}`);
  const move = [objective('llm', 'a', 'other'), binding('llm', 'a', onPool('other'))];

  it('lose an identity by half a move, and none by all of it', () => {
    expect(check(healthy(bound('llm', 'a')), move[0])).toEqual(['warning IdentityRevoked a']);
    expect(check(healthy(bound('llm', 'a').map(protecting)), move[0])).toEqual(['error IdentityRevoked a']);
    expect(check(healthy(bound('llm', 'a')), ...move)).toEqual([]);
  });

  it('may change an annotation beside a fault that is stored', () => {
    const foreign = binding('llm', 'a', { spiffeIDTemplate: 'spiffe://example.org/models/a' });
    const inventory = healthy([objective('llm', 'a'), foreign]);
    expect(check(inventory, replacing('gone', foreign))).toEqual(['warning ForeignSPIFFEID a']);
  });

  it('are warned when a protected binding cannot get through its move', () => {
    expect(check(healthy(bound('llm', 'a').map(protecting)), ...move.map(protecting))).toEqual([
      'warning IdentityRevoked a',
      'warning IdentityRevoked a',
    ]);
  });

  it('are warned of a swap that no order reaches, but not of a chain or a handover', () => {
    const pair = () => healthy([...bound('llm', 'a', container('x')), ...bound('llm', 'b', container('y'))]);
    const [a, b] = [binding('llm', 'a', container('y')), binding('llm', 'b', container('x'))];
    expect(check(pair(), a, b)).toEqual(['warning IdentityCollision a', 'warning IdentityCollision b']);
    expect(check(pair(), a, binding('llm', 'b', container('z')))).toEqual([]);
    expect(check(pair(), replacing('b', a), replacing('a', b))).toEqual([]);
  });
});

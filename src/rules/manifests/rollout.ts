import { changesOf } from '../../inventory/changes.js';
import { Inventory } from '../../inventory/inventory.js';
import { Issuance } from '../../inventory/issuance.js';
import type { Item } from '../../model/objects.js';
import { holdersAmong, losersAmong, revocationProblems, type Holder } from '../binding/revocation.js';
import { isError, toFindings, type Finding } from '../finding.js';
import { judgeWrite } from '../judge-write.js';

/** What applying a set of edits to a cluster does on the way, and at the end. */
export class Rollout {
  readonly #holders: Holder[];
  readonly #stuck: Finding[];

  /** Looks at the inventory before the edits are laid over it, and leaves it as it was. */
  constructor(
    private readonly edits: readonly Item[],
    private readonly inventory: Inventory,
  ) {
    const keys = edits.flatMap((item) => [...changesOf(inventory.get(item), item, inventory).keys()]);
    this.#holders = holdersAmong(new Set(keys), new Issuance(inventory), inventory);
    const isBinding = (item: Item): boolean => item.kind === 'InferenceIdentityBinding';
    const [bindings, references] = [edits.filter(isBinding), edits.filter((item) => !isBinding(item))];
    const stuck = refusalsLeft([...references, ...bindings], inventory);
    this.#stuck = stuck.length > 0 ? refusalsLeft([...bindings, ...references], inventory) : [];
  }

  /** To be asked once the inventory holds the edits. `refused` have errors of their own, and are never stored. */
  findings(refused: ReadonlySet<Item>): Finding[] {
    const revoked = this.#revoked().filter(
      ({ object, related }) => ![object, ...related].some((each) => refused.has(each)),
    );
    const unsound = new Set(
      [...refused, ...revoked.filter(isError).map(({ object }) => object)].map(({ namespace }) => namespace),
    );
    const stuck = this.#stuck
      .filter(({ object }) => !unsound.has(object.namespace))
      .flatMap(({ object, message, ...finding }) =>
        toFindings(object, [
          {
            ...finding,
            severity: 'warning',
            message: `the end state is sound, but the webhook refuses a step towards it in any order that was tried: ${message}`,
          },
        ]),
      );
    return [...revoked, ...stuck];
  }

  /** Each loss is laid to the binding's own edit, or else to its objective's or its pool's. */
  #revoked(): Finding[] {
    const edited = new Set(this.edits);
    const byCause = new Map<Item, Holder[]>();
    for (const loser of losersAmong(this.#holders, new Issuance(this.inventory))) {
      const { binding, objective, pool } = this.inventory.identities.get(loser.binding.key) ?? {};
      const cause = [binding, objective?.found, pool?.found].find((item) => item && edited.has(item));
      if (cause) {
        byCause
          .set(cause, byCause.get(cause) ?? [])
          .get(cause)
          ?.push(loser);
      }
    }
    return [...byCause].flatMap(([cause, losers]) =>
      toFindings(cause, revocationProblems(cause, false, losers)),
    );
  }
}

/** Applies what the webhook admits, again and again as a GitOps tool does, and returns why it refuses the rest. */
function refusalsLeft(edits: readonly Item[], inventory: Inventory): Finding[] {
  const stored = edits.map((item) => inventory.get(item));
  let refusals: Finding[] = [];
  for (let left = edits, count = Infinity; left.length < count; left = refusals.map(({ object }) => object)) {
    count = left.length;
    refusals = left.flatMap((item) => {
      const refusal = judgeWrite({ item, before: inventory.get(item) }, inventory).findings.find(isError);
      if (!refusal) inventory.put(item);
      return refusal ?? [];
    });
  }
  for (const [position, item] of edits.entries()) {
    const original = stored[position];
    if (original) inventory.put(original);
    else inventory.remove(item);
  }
  return refusals;
}

import { expect, it } from 'vitest';
import { plan } from '../../../src/index.js';
import { parseController } from '../../../src/model/controller-config.js';
import { settingsOf } from '../../../src/plan/spire/entry.js';
import { Objects } from '../../../src/plan/state/objects.js';
import { statesOf } from '../../../src/plan/state/state.js';
import { doc } from '../../support/docs.js';

const WORLD = JSON.parse(doc('test/fixtures/recording/world.json'));
const CASES = doc('test/fixtures/recording/cases.jsonl')
  .trim()
  .split('\n')
  .map((line, number) => ({ number, ...JSON.parse(line) }));

/** The controller writes no status while every count is 0. */
const ZEROS = {
  podsSelected: 0,
  podEntryRenderFailures: 0,
  entriesMasked: 0,
  entriesToSet: 0,
  entryFailures: 0,
};

const spell = ({ pod, spiffeID, selectors, hint, dnsNames, ttl }) =>
  JSON.stringify([pod, spiffeID, selectors.toSorted(), hint, dnsNames, ttl]);

it.each(CASES)(
  "registers what SPIRE's controller did in case $number",
  ({ controller, objects: stored, entries, stats }) => {
    const objects = new Objects();
    for (const object of [...WORLD.items, ...stored]) objects.add(object);
    const side = { objects, controller: parseController(controller, 'case') };
    const [{ members, registrar }] = statesOf({ ...side, isCluster: false }, side, {});
    const ours = [...members].flatMap(([pod, member]) =>
      registrar
        .outcomes(member.pod)
        .filter(({ miss }) => !miss)
        .map(({ entry, declaration, doubts }) => {
          expect(doubts).toEqual([]);
          return spell({ pod, ...entry!, ...settingsOf(declaration.spec) });
        }),
    );
    expect(ours.sort()).toEqual(entries.map(spell).sort());

    const planned = plan([WORLD, ...stored], { controllerConfig: controller });
    expect(planned.objects).toHaveLength(stored.length);
    for (const { name, stats: counted } of planned.objects) {
      const { namespacesSelected: _, namespacesIgnored: __, ...ofPods } = stats[name];
      expect(counted ?? ZEROS, name).toEqual({ ...ZEROS, ...ofPods });
    }
  },
);

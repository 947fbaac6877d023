import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { check } from '../../../src/index.js';
import { ROOT } from '../../support/process.js';

const CASES = readFileSync(join(ROOT, 'test/fixtures/recording/cases.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

/** Each object that SPIRE's real controller handled, judged alone. */
const handled = CASES.flatMap(({ controller: { trustDomain }, objects, stats }) =>
  objects
    .map((object) => ({
      spec: object.spec,
      ...stats[object.metadata.name],
      isDenied: check([object], { trustDomain, className: object.spec.className }).some(
        ({ severity }) => severity === 'error',
      ),
    }))
    .filter(({ podsSelected }) => podsSelected > 0),
);
const registered = ({ entriesToSet, entryFailures }) => entriesToSet > entryFailures;

it('denies no object that really registered an entry', () => {
  expect(handled.filter(registered).length).toBeGreaterThan(50);
  expect(handled.filter((each) => registered(each) && each.isDenied)).toEqual([]);
});

it('denies each that failed for all of its pods, unless that depends on a bundle or on the pod', () => {
  const failed = handled.filter(
    (each) => each.podEntryRenderFailures + each.entryFailures >= each.podsSelected,
  );
  const depends = ({ spec }) => spec.federatesWith || spec.spiffeIDTemplate.includes('index .PodMeta');
  expect(failed.length).toBeGreaterThan(50);
  expect(failed.filter((each) => !each.isDenied && !depends(each))).toEqual([]);
});

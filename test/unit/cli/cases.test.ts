import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT } from '../../support/process.js';
import { checkIn } from '../../support/repository.js';

const CASES = join(ROOT, 'test/fixtures/cases');

it.each(readdirSync(CASES).filter((name) => name !== 'README.md'))('gets the case %s right', async (name) => {
  const { args, exit, code, want } = JSON.parse(readFileSync(join(CASES, name, 'case.json'), 'utf8'));
  const codes = code === null ? [] : expect.arrayContaining([code]);
  expect(await checkIn(join(CASES, name), ...args), want).toMatchObject({ exit, codes });
});

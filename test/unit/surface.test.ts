import { expect, it } from 'vitest';
import { doc } from '../support/docs.js';
import { ROOT } from '../support/process.js';
import { surfaceOf } from '../support/surface.js';

it('everything that 0.1.0 offered is still there, and means the same', async () => {
  expect(await surfaceOf(ROOT)).toMatchObject(JSON.parse(doc('test/released/0.1.0/surface.json')));
});

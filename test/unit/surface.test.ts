import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { doc } from '../support/docs.js';
import { ROOT } from '../support/process.js';
import { surfaceOf } from '../support/surface.js';

it.each(readdirSync(join(ROOT, 'test/released')))(
  'everything that %s offered is still there, and means the same',
  async (release) => {
    expect(await surfaceOf(ROOT)).toMatchObject(JSON.parse(doc(`test/released/${release}/surface.json`)));
  },
);

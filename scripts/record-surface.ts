import { resolve } from 'node:path';
import { surfaceOf } from '../test/support/surface.js';

// Prints the public surface of a built checkout, for test/released. Usage: tsx scripts/record-surface.ts [FOLDER]
console.log(JSON.stringify(await surfaceOf(resolve(process.argv[2] ?? '.')), null, 2));

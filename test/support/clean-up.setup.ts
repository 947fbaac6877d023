import { afterAll } from 'vitest';
import { cleanUp } from './process.js';

// Vitest ends its workers without an exit event.
afterAll(cleanUp);

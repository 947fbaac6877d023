import { Argument } from 'commander';
import type { Definition } from '../definition.js';

export const CODES_COMMAND: Definition = {
  name: 'codes',
  description: 'list the codes of findings, or explain one with a wrong and a right example',
  positionals: [new Argument('[code]', 'as a finding names it')],
  examples: ['codes', 'codes IdentityCollision'],
  run: async (code) => (await import('./codes.js')).codes(code),
};

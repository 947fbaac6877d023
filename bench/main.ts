import { availableParallelism, cpus } from 'node:os';
import { admission } from './admission.js';
import { check } from './check.js';
import { limits } from './limits.js';
import type { Row } from './measure.js';
import { plan } from './plan.js';
import { memory, reconciler } from './reconciler.js';
import { verdicts } from './verdicts.js';

// Usage: npm run bench [-- SECTION...]
const SECTIONS: Record<string, () => AsyncGenerator<Row>> = {
  verdicts,
  admission,
  limits,
  memory,
  reconciler,
  check,
  plan,
};

process.once('SIGINT', () => process.exit(130));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = chosen.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) throw new Error(`no section "${unknown}": choose from ${Object.keys(SECTIONS).join(', ')}`);

console.log(`Node ${process.version}, ${availableParallelism()} cores, ${cpus()[0].model}\n`);
console.log('| What | svidgate | Baseline | Ratio | Target | |\n| --- | --- | --- | --- | --- | --- |');
for (const name of chosen) {
  for await (const { what, svidgate, baseline = '', result = '', target = '', met } of SECTIONS[name]()) {
    console.log(
      `| ${[what, svidgate, baseline, result, target, met === undefined ? '' : met ? 'met' : '**missed**'].join(' | ')} |`,
    );
  }
}
process.exit(0);

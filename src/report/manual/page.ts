import { CODES, type Code } from '../../api/codes.js';
import { MAX_COMPARED } from '../../rules/spire/pair-problems.js';
import { BINDING_ENTRIES } from './bindings.js';
import { FILE_ENTRIES } from './files.js';
import { introduction, MANUAL, REASONS, REFUSALS } from './manual.js';
import { SPIRE_ENTRIES } from './spire.js';

/** The text of docs/codes.md. */
export function codesPage(): string {
  return `<!-- Generated from src/report/manual by \`npm run generate\`. -->
# Codes

An error is a denial at admission, and exit code 1 in \`check\`. The webhook's answer shows at most 10 errors and 10 warnings.
\`check\` reports every object, but only the first 10 or 20 faults of one kind in each. The annotation \`svidgate/allow: Code1,Code2\` silences warnings and \`IdentityOverlap\`, and no other error. For a pair, it works on
either object. In \`check\`, a [configuration file](configuration.md) can change each code's severity.

\`svidgate codes CODE\` prints a section of this page. The examples assume the objects in [\`examples/\`](../examples) and the trust domain
\`example.org\`. A test runs every example that needs no cluster.

## On a binding

Some codes set a condition in a stored binding's status. That binding is not Ready and has no ClusterSPIFFEID, unless
[\`keep-incumbent\`](protect.md#stored-collisions) spares it.

${chapter(BINDING_ENTRIES)}
## On SPIRE's objects

A false denial is worse than a missed warning, so these rules deny only what they can prove:

- A template is run as Go would run it, for a pod of which nothing is known. It is an error only when no pod could get an entry from it.
- Selectors that SPIRE stores but that match nothing get a warning.
- Two objects conflict only in one controller. A classless object beside one with a class gets a warning at most, unless the controller's
  configuration is known to have \`watchClassless\` on. IDs in two trust domains are never compared, nor a fallback with a non-fallback.
- A pair must be nested: selections that merely intersect are not reported, except for two fallbacks. IDs that could coincide for some pod get a warning at most.
- PerObjective bindings take part in pairs as the ClusterSPIFFEID they compile to, and PoolOnly bindings do not. A ClusterStaticEntry is compared
  with the IDs of bindings, and with static entries that have the same parent and selectors.
- An object is compared with at most ${MAX_COMPARED} wider and ${MAX_COMPARED} narrower ones, and again as many that have its hint. So when more than ${MAX_COMPARED} overlapping objects
  share one hint, a \`DuplicateHint\` among them can be missed. No other denial depends on this bound.
- A conflict that is already stored blocks no edit.

${chapter(SPIRE_ENTRIES)}
## On files

The webhook never gives these.

${chapter(FILE_ENTRIES)}
## Refusals that are not about the object

Only the webhook gives these.

${meanings(REFUSALS)}
## Only in a binding's status

${meanings(REASONS)}`;
}

function meanings(codes: Record<string, string>): string {
  const rows = Object.entries(codes).map(([code, meaning]) => `| \`${code}\` | ${meaning} |\n`);
  return `| Code | Meaning |\n| --- | --- |\n${rows.join('')}`;
}

function chapter(entries: object): string {
  const codes = Object.keys(entries) as Code[];
  const rows = codes.map(
    (code) =>
      `| [\`${code}\`](#${code.toLowerCase()}) | ${CODES[code].severity} | ${CODES[code].summary} |\n`,
  );
  return [`| Code | Severity | Meaning |\n| --- | --- | --- |\n${rows.join('')}`, ...codes.map(section)].join(
    '\n',
  );
}

function section(code: Code): string {
  const { wrong, right } = MANUAL[code];
  const block = (yaml: string): string => `\`\`\`yaml\n${yaml}\`\`\`\n`;
  return `### ${code}\n\n${introduction(code)}\n\nWrong:\n\n${block(wrong)}\nRight:\n\n${block(right)}`;
}

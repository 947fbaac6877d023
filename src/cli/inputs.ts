import { Sources, type LoadOptions } from '../files/load.js';
import { Inventory } from '../inventory/inventory.js';
import { nameOf, plainWarning, toPlain, type PlacedFinding } from '../report/report.js';
import { formatFailure } from '../report/text.js';
import type { Finding } from '../rules/finding.js';
import { enumerate, quote } from '../text/quote.js';
import { toPolicy, type ClusterFlags, type PolicyFlags } from './flags.js';
import type { Live } from './live.js';
import { say } from './terminal.js';

/** What the files are laid over: the cluster's objects, or nothing. Only the former loads the client. */
export async function readBase(
  flags: ClusterFlags & PolicyFlags,
): Promise<{ inventory: Inventory; live?: Live }> {
  if (flags.cluster) {
    const live = await (await import('./live.js')).readCluster(flags, toPolicy(flags));
    return { inventory: live.inventory, live };
  }
  if (flags.kubeconfig ?? flags.context) throw new Error('--kubeconfig and --context need --cluster');
  return { inventory: new Inventory(toPolicy(flags)) };
}

/** Loads manifests, and says what was left out. */
export async function readAllSources(paths: readonly string[], options: LoadOptions): Promise<Sources> {
  const sources = await Sources.load(paths, options);
  for (const note of notesOn(sources)) say(note);
  assertReadable(sources);
  return sources;
}

/** For commands whose result would mislead if an unreadable part of the input were left out. */
export function assertReadable(sources: Sources): void {
  const failures = sources.failures.map(formatFailure);
  const last = failures.pop();
  for (const failure of failures) say(failure);
  if (last) throw new Error(last);
}

export function notesOn(sources: Sources): string[] {
  const warnings = sources.warnings.flatMap(({ code, file, line, message }) =>
    // Each command has its own words for finding nothing.
    code !== 'EmptyInput' && file ? [formatFailure({ file, line, message })] : [],
  );
  return [...warnings, ...patchNotes(sources)];
}

export function patchNotes({ patches }: Sources): string[] {
  if (patches.size === 0) return [];
  return [
    `The kustomize patches and transformers in ${enumerate([...patches].map(quote))} were not applied. ` +
      'Pass --render to check or plan, or pipe in the output of kustomize build.',
  ];
}

export function place(finding: Finding, sources: Sources): PlacedFinding {
  const position = sources.locate(finding.object, finding.field);
  const related = finding.related.map((peer) => {
    const { file, line } = sources.locate(peer) ?? {};
    return { ...nameOf(peer), file, line };
  });
  return { ...toPlain(finding), ...position, related };
}

export function placeWarning(warning: Sources['warnings'][number]): PlacedFinding {
  const { file, line, excerpt } = warning;
  return { ...plainWarning(warning), file, line, excerpt };
}

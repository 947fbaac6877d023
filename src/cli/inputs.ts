import { Sources, type LoadOptions } from '../files/load.js';
import { toPlain, type PlacedFinding } from '../report/report.js';
import { formatFailure } from '../report/text.js';
import type { Finding } from '../rules/finding.js';
import { say } from './terminal.js';

/** Loads manifests, and says which inputs could not be read. */
export async function readSources(paths: readonly string[], options: LoadOptions): Promise<Sources> {
  const sources = await Sources.load(paths, options);
  for (const failure of sources.failures) say(formatFailure(failure));
  return sources;
}

/** For commands whose result would mislead if part of the input were left out. */
export async function readAllSources(paths: readonly string[], options: LoadOptions): Promise<Sources> {
  const sources = await Sources.load(paths, options);
  const failures = sources.failures.map(formatFailure);
  const last = failures.pop();
  for (const failure of failures) say(failure);
  if (last) throw new Error(last);
  return sources;
}

export function place(finding: Finding, sources: Sources): PlacedFinding {
  return { ...toPlain(finding), ...sources.locate(finding.object, finding.field) };
}

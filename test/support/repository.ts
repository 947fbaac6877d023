import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { exitCode } from '../../src/cli/check/check.js';
import { examine } from '../../src/cli/check/examine.js';
import { createProgram } from '../../src/cli/program.js';
import type { Report } from '../../src/report/report.js';
import { tempFolder } from './process.js';

export function yaml(...objects: unknown[]): string {
  return objects.map((each) => stringify(each)).join('---\n');
}

/** A temporary folder with these files. A value that is no text is written as YAML. */
export function folderOf(files: Record<string, unknown>): string {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(
      join(folder, name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : yaml(content),
    );
  }
  return folder;
}

export interface Outcome extends Report {
  exit: number;
  codes: string[];
}

/** Runs `svidgate check` within this process, from the arguments to just before the printing. */
export async function checkIn(cwd: string, ...args: string[]): Promise<Outcome> {
  const [program, before] = [createProgram(), process.cwd()];
  let outcome: Outcome;
  program.commands
    .find((command) => command.name() === 'check')!
    .action(async (paths, flags) => {
      const report = await examine(paths, flags);
      outcome = { ...report, exit: exitCode(report, flags), codes: report.findings.map(({ code }) => code) };
    });
  process.chdir(cwd);
  await program.parseAsync(['check', ...args], { from: 'user' }).finally(() => process.chdir(before));
  return outcome!;
}

export function checkFiles(files: Record<string, unknown>, ...args: string[]): Promise<Outcome> {
  return checkIn(folderOf(files), '.', ...args);
}

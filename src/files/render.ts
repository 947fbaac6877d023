import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import { messageOf } from '../text/errors.js';
import { clip } from '../text/quote.js';
import { decode } from './decode.js';
import { isFile } from './kustomize.js';
import { MAX_FILE_BYTES, Unreadable } from './limits.js';

// Running the user's own kustomize and helm. Folders are passed as absolute paths, so that none reads as a flag.

/** Time enough to fetch a remote base. */
const TIMEOUT_MS = 300_000;

export function buildKustomization(folder: string): string {
  const output = outputOf('kustomize', ['build', folder]) ?? outputOf('kubectl', ['kustomize', folder]);
  if (output === undefined) {
    throw new Unreadable('cannot be rendered: neither kustomize nor kubectl is on the PATH.');
  }
  return output;
}

export function templateChart(folder: string, namespace: string): string {
  const output = outputOf('helm', ['template', resolve(folder), `--namespace=${namespace}`]);
  if (output === undefined) throw new Unreadable('cannot be rendered: helm is not on the PATH.');
  return output;
}

/** The template that Helm names above a document of its output. */
export function templateOf(chart: string, document: string): string | undefined {
  const [, path] = /^# Source: [^/\n]+\/(.+)/m.exec(document) ?? [];
  return path && isFile(join(chart, path)) ? join(chart, path) : undefined;
}

/** Nothing if the tool is not installed. */
function outputOf(tool: string, args: readonly string[]): string | undefined {
  const { error, status, stdout, stderr } = spawnSync(tool, args, {
    maxBuffer: MAX_FILE_BYTES,
    timeout: TIMEOUT_MS,
  });
  if ((error as NodeJS.ErrnoException | undefined)?.code === 'ENOENT') return undefined;
  if (!error && status === 0) return decode(stdout);
  const cause = error
    ? messageOf(error)
    : String(stderr)
        .replace(/^# Warning.*/gm, '')
        .replace(/\s+/g, ' ')
        .trim();
  throw new Unreadable(`cannot be rendered by ${tool}: ${clip(cause, 1000) || `exit code ${status}`}`);
}

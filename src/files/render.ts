import { spawnSync } from 'node:child_process';
import { basename, dirname, join, resolve } from 'node:path';
import { messageOf } from '../text/errors.js';
import { clip } from '../text/quote.js';
import { decode } from './decode.js';
import type { Chunk } from './documents.js';
import { isWithin } from './ignored.js';
import { readSettings } from './kustomize.js';
import type { Layout } from './layout.js';
import { MAX_FILE_BYTES, Unreadable } from './limits.js';
import { isFile, type Input } from './paths.js';

// Running the user's own kustomize and helm. Folders are passed as absolute paths, so that none reads as a flag.

/** Time enough to fetch a remote base. */
const TIMEOUT_MS = 300_000;

/** One run of a tool. */
export interface Rendering {
  /** The kustomization or Chart.yaml. */
  readonly file: string;
  readonly render: () => string;
  /** The file that a document of the output came from, if the tool says. */
  readonly sourceOf?: (document: Chunk) => string | undefined;
}

/** What to render, and the layout of what is left to read as it is. */
export function renderings({ roots, loose }: Layout, namespace: string): { all: Rendering[]; rest: Layout } {
  const folders = loose
    .filter(({ path }) => basename(path) === 'Chart.yaml')
    .map(({ path }) => dirname(path));
  const inChart = ({ path }: Pick<Input, 'path'>): boolean =>
    folders.some((chart) => chart !== path && isWithin(resolve(chart), resolve(path)));
  const charts = folders
    .filter((path) => !inChart({ path }) && readSettings(join(path, 'Chart.yaml')).type !== 'library')
    .map((chart): Rendering => ({
      file: join(chart, 'Chart.yaml'),
      render: () => templateChart(chart, namespace),
      sourceOf: ({ text }) => templateOf(chart, text),
    }));
  const kustomizations = roots
    // A root above the inputs is rendered when they hold a part of it.
    .filter(
      ({ kustomization, path, entries }) =>
        !kustomization.isComponent && (path !== undefined || entries.length > 0),
    )
    .map(({ kustomization: { file, folder }, path = file }) => ({
      file: path,
      render: () => buildKustomization(folder),
    }));
  const components = roots.filter(({ kustomization }) => kustomization.isComponent);
  return {
    all: [...kustomizations, ...charts],
    rest: { roots: components, loose: loose.filter((input) => !inChart(input)), patches: [], data: [] },
  };
}

function buildKustomization(folder: string): string {
  const output = outputOf('kustomize', ['build', folder]) ?? outputOf('kubectl', ['kustomize', folder]);
  if (output === undefined) {
    throw new Unreadable('cannot be rendered: neither kustomize nor kubectl is on the PATH.');
  }
  return output;
}

function templateChart(folder: string, namespace: string): string {
  const output = outputOf('helm', ['template', resolve(folder), `--namespace=${namespace}`]);
  if (output === undefined) throw new Unreadable('cannot be rendered: helm is not on the PATH.');
  return output;
}

/** The template that Helm names above a document of its output. */
function templateOf(chart: string, document: string): string | undefined {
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

import { isRecord } from '../api/object.js';
import { INPUTS } from '../api/resources.js';
import type { Path } from '../api/schema.js';
import { mayHoldConfig } from '../model/controller.js';
import { resourceOf } from '../model/objects.js';
import { bareArray, inputWarning, nearMiss, type InputWarning } from '../rules/manifests/near-miss.js';
import { quote } from '../text/quote.js';
import { itemChunks, parseLeniently, splitDocuments, type Chunk } from './documents.js';
import { Unreadable } from './limits.js';
import { offsetOf, positionAt, type Position } from './locate.js';
import { objectsIn, withoutNulls } from './objects.js';
import { lineAt } from './parsed.js';
import { actionsIn, hasActions, mayHold } from './unrendered.js';

/** A file, or a document in it, that could not be checked. The message continues a sentence about the file. */
export interface Failure {
  file: string;
  line: number | undefined;
  message: string;
}

export interface Source {
  readonly file: string;
  readonly text: string;
  /** Whether someone asked for this very file. One that merely lies in a folder may be anything. */
  readonly named: boolean;
  /** Whether it is among a Helm chart's templates. */
  readonly inChart: boolean;
}

export interface Contents {
  readonly objects: { object: Record<string, unknown>; chunk: Chunk; path: Path }[];
  /** What may hold the settings of SPIRE's controller. One that cannot be read is no failure. */
  readonly configs: object[];
  readonly warnings: (InputWarning & Position)[];
  readonly failures: Failure[];
  /** Those with more than comments in them, readable or not. */
  documents: number;
  /** Documents that kustomize merges into others. */
  patches: number;
}

export const OUR_KINDS: readonly string[] = [...new Set(INPUTS.map(({ kind }) => kind))];

const RENDER_IT =
  'Pass --render to check or plan, or render it first: helm template CHART | svidgate check -';

/** What jq and yq print when they find nothing. */
const NOTHING = /^\s*(?:null|\[\]|\{\})\s*$/;

/** These may hold objects in any shape, for a template to read. */
const HELM_VALUES = /\bvalues\b[^\\/]*$/;

class Templated extends Unreadable {}

/** The objects of our kinds, and of the `also` kinds, that one file holds. */
export function readContents(source: Source, also: readonly string[]): Contents {
  const { file, text, named, inChart } = source;
  const contents: Contents = {
    objects: [],
    configs: [],
    warnings: [],
    failures: [],
    documents: 0,
    patches: 0,
  };
  const broken: { error: Unreadable; chunk: Chunk }[] = [];
  for (const chunk of splitDocuments(text)) {
    if (!/^[ \t]*[^\s#]/m.test(chunk.text)) continue;
    if (!NOTHING.test(chunk.text)) contents.documents++;
    try {
      readDocument(source, chunk, also, contents);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      broken.push({ error, chunk });
    }
  }
  if (broken.length === 0) return contents;
  if (!named && contents.objects.length === 0 && !mayHold(text, [...OUR_KINDS, ...also])) return contents;

  const isTemplate = broken.some(
    ({ error, chunk }) => error instanceof Templated || hasActions(chunk.text, inChart),
  );
  if (!isTemplate) {
    for (const { error, chunk } of broken) {
      contents.failures.push({ file, line: chunk.firstLine + error.line - 1, message: error.message });
    }
    return contents;
  }
  const chunk = broken[0]?.chunk ?? { text, firstLine: 1 };
  const position = positionAt(file, chunk, Math.max(0, chunk.text.search(/\{[{%]/)));
  if (named) {
    contents.failures.push({
      file,
      line: position.line,
      message: `looks like a Helm template. ${RENDER_IT}`,
    });
  } else {
    const message = `This looks like a Helm template, so its objects were not checked. ${RENDER_IT}`;
    contents.warnings.push({ ...inputWarning('UnrenderedTemplate', message), ...position });
  }
  return contents;
}

function readDocument(
  { file, inChart }: Source,
  given: Chunk,
  also: readonly string[],
  contents: Contents,
): void {
  const { document, parsed } = parseLeniently(given);
  const items = itemChunks(document, parsed);
  const warn = (warning: InputWarning | undefined, chunk: Chunk, path: Path): void => {
    if (!warning) return;
    const offset = offsetOf(chunk.text, [...path, ...warning.field]);
    contents.warnings.push({ ...warning, ...positionAt(file, chunk, offset) });
  };
  const before = contents.objects.length;

  for (const { object, path: fromRoot } of objectsIn(parsed.value)) {
    const item = items[Number(fromRoot[1])];
    const [chunk, path] = item ? [item, fromRoot.slice(2)] : [document, fromRoot];
    const isWanted =
      resourceOf(object) !== undefined || (typeof object.kind === 'string' && also.includes(object.kind));
    const miss = nearMiss(object);
    if (mayHoldConfig(object) && !(inChart && hasActions(chunk.text, true))) contents.configs.push(object);
    if (!isWanted && !miss) continue;
    const clean = withoutNulls(object);
    if (chunk.text.includes('{{')) refuseActions(object, document, inChart && hasActions(chunk.text, true));
    if ('$patch' in object || (isRecord(object.spec) && '$patch' in object.spec)) {
      contents.patches++;
      continue;
    }
    warn(miss, chunk, path);
    if (isWanted) contents.objects.push({ object: clean, chunk, path });
  }
  if (!HELM_VALUES.test(file)) warn(bareArray(parsed.value), document, []);

  // After a forgotten "---" the object that is lost may be ours, and the one that is left another's.
  if (parsed.duplicate === undefined) return;
  if (
    contents.objects.length === before &&
    !(/^kind\b|^\{\s*"/m.test(document.text) && mayHold(document.text, OUR_KINDS))
  ) {
    return;
  }
  contents.warnings.push({
    ...duplicateKey(document.text.slice(parsed.duplicate, parsed.duplicate + 400)),
    ...positionAt(file, document, parsed.duplicate),
  });
}

function refuseActions(object: Record<string, unknown>, { text }: Chunk, isHelms: boolean): void {
  const actions = actionsIn(object);
  if (isHelms || actions === 'helm') throw new Templated('');
  if (!actions) return;
  const line = lineAt(text, Math.max(0, text.search(/[:,[-][ \t]*\{\{/)));
  throw new Unreadable(
    'has a value that starts with "{{", which YAML reads as a map. Put it in quotes.',
    line,
  );
}

function duplicateKey(rest: string): InputWarning {
  const key = /^["']?(.*?)["']?\s*:/.exec(rest)?.[1] ?? '';
  const fix = key === 'apiVersion' || key === 'kind' ? 'Is a "---" missing above it?' : 'Keep one.';
  return inputWarning(
    'DuplicateKey',
    `The key ${quote(key)} is given twice, and kubectl keeps only the last. ${fix}`,
  );
}

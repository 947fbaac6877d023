import { isRecord } from '../api/object.js';
import { INPUTS } from '../api/resources.js';
import { splitDocuments } from './documents.js';

// What can be told about a text that is no manifest, or not yet.

/** Helm's own objects and functions. SPIRE's templates use the same braces, but none of these. */
const HELM_WORDS =
  /\{\{-?\s{0,80}(?:\$?\.(?:Values|Release|Chart|Capabilities)\b|(?:include|tpl|toYaml|required)\s)/;
/** An action that stands where YAML expects a value or a key, unless it is SPIRE's and has lost its quotes. */
const BARE_ACTION =
  /^[ \t-]{0,200}(?:[\w./-]{1,320}:[ \t]+)?(?:\{%|\{\{(?!-?\s*(?:index\s+)?\.(?:TrustDomain|Cluster(?:Name|Domain)|(?:Pod|Node)(?:Meta|Spec))\b))/m;

function withoutComments(text: string): string {
  return text.replace(/(?<!\S)#.*/g, '');
}

/** A template can be valid YAML: an action in quotes is a string, and a bare one a map with a map for its key. */
export function actionsIn({ metadata, spec }: Record<string, unknown>): 'helm' | 'bare' | undefined {
  const { name, namespace }: Record<string, unknown> = isRecord(metadata) ? metadata : {};
  const json = JSON.stringify([name, namespace, spec]);
  if (HELM_WORDS.test(json)) return 'helm';
  return json.includes('"[object Object]":null') ? 'bare' : undefined;
}

/** Whether the text has actions that SPIRE would not be the one to run. In a chart, Helm runs them all. */
export function hasActions(text: string, inChart: boolean): boolean {
  const code = withoutComments(text);
  return inChart ? code.includes('{{') : HELM_WORDS.test(code) || BARE_ACTION.test(code);
}

/**
 * Whether a text that does not parse may hold an object of these kinds. A reference to one, or its CRD,
 * names the kind too, but not at the top level.
 */
export function mayHold(text: string, kinds: readonly string[]): boolean {
  const ours = new RegExp(`\\bkind["']?\\s*:\\s*["']?(?:${kinds.join('|')})(?:List)?\\b`);
  const groups = INPUTS.map(({ group }) => group).join('|');
  const groupAnywhere = new RegExp(`\\bapiVersion["']?\\s*:\\s*["']?(?:${groups})/`);
  // Not in a string or a script that quotes it.
  const groupAtTop = new RegExp(`(?:^apiVersion|"apiVersion")\\s*:\\s*["']?(?:${groups})/`, 'm');
  for (const document of splitDocuments(withoutComments(text))) {
    const top = document.text.match(/^kind[ \t]*:[ \t]+["']?\w+/gm) ?? [];
    if (top.some((line) => ours.test(line))) return true;
    if (top.length > 0 && !top.some((line) => line.endsWith('List'))) continue;
    if (groupAtTop.test(document.text)) return true;
    const namesOurs = groupAnywhere.test(document.text) || ours.test(document.text);
    if (namesOurs && /\bmetadata["']?\s*:/.test(document.text)) return true;
  }
  return false;
}

import { isAbsolute, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CODES, type Code } from '../api/codes.js';
import { keyOf } from '../api/object.js';
import { toJson } from './json.js';
import { MANUAL } from './manual/manual.js';
import { labelOf, type PlacedName, type Report } from './report.js';

/** SARIF 2.1.0, for code scanning. */
export function sarifReport({ findings, failures, notes }: Report, version: string): string {
  const rules = Object.entries(CODES).map(([id, { summary, severity }]) => {
    const { advice } = MANUAL[id as Code];
    return {
      id,
      shortDescription: messageOf(summary),
      fullDescription: messageOf(`${summary}. ${advice}`),
      help: messageOf(`${advice} For a wrong and a right example, run: svidgate codes ${id}`),
      defaultConfiguration: { level: severity },
    };
  });
  const results = findings.map(({ code, severity, message, object, related, file, line }) => ({
    ruleId: code,
    level: severity,
    message: messageOf(message),
    locations: [locationOf({ ...object, file, line })],
    relatedLocations: related.map((peer, id) => ({
      id,
      ...locationOf(peer),
      message: messageOf(labelOf(peer)),
    })),
  }));
  const invocation = {
    executionSuccessful: failures.length === 0,
    toolExecutionNotifications: [
      ...failures.map(({ file, line, message }) => ({
        level: 'error',
        message: messageOf(`${file} ${message}`),
        locations: [place(file, line)],
      })),
      ...notes.map((note) => ({ level: 'note', message: messageOf(note) })),
    ],
  };
  return toJson({
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'svidgate', version, rules } }, invocations: [invocation], results }],
  });
}

/** SARIF reads `[text](target)` as a link, and a single brace as part of a placeholder (§3.11.5). */
function messageOf(text: string): object {
  return { text: text.replaceAll('](', '\\](').replace(/[{}]/g, '$&$&') };
}

/** GitHub wants a file for every result, so an object from a cluster gets a path that names it. */
function locationOf({ kind, namespace, name, file, line }: PlacedName): object {
  const fullyQualifiedName = `${kind}/${keyOf(namespace, name)}`;
  return {
    ...place(file ?? (kind ? `cluster/${fullyQualifiedName}` : '.'), line ?? 1),
    ...(kind && { logicalLocations: [{ kind: 'resource', fullyQualifiedName }] }),
  };
}

function place(file: string, line: number | undefined): object {
  // Through a buffer, because half a surrogate pair cannot be encoded.
  const steps = Buffer.from(file).toString().split(sep);
  const uri = isAbsolute(file) ? pathToFileURL(file).href : steps.map(encodeURIComponent).join('/');
  return {
    physicalLocation: {
      artifactLocation: { uri },
      ...(line !== undefined && { region: { startLine: line } }),
    },
  };
}

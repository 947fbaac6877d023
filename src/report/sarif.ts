import { isAbsolute, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CODES } from '../api/codes.js';
import { keyOf } from '../api/object.js';
import { toJson } from './json.js';
import type { Report } from './report.js';

/** SARIF 2.1.0, for code scanning. */
export function sarifReport({ findings, failures }: Report, version: string): string {
  const rules = Object.entries(CODES).map(([id, { summary, severity }]) => ({
    id,
    shortDescription: { text: summary },
    defaultConfiguration: { level: severity },
  }));
  const results = findings.map(({ code, severity, message, object, file, line }) => ({
    ruleId: code,
    level: severity,
    message: messageOf(message),
    locations: [
      {
        ...(file !== undefined && place(file, line)),
        logicalLocations: [
          { kind: 'resource', fullyQualifiedName: `${object.kind}/${keyOf(object.namespace, object.name)}` },
        ],
      },
    ],
  }));
  const invocation = {
    executionSuccessful: failures.length === 0,
    toolExecutionNotifications: failures.map(({ file, line, message }) => ({
      level: 'error',
      message: messageOf(`${file} ${message}`),
      locations: [place(file, line)],
    })),
  };
  return toJson({
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'svidgate', version, rules } }, invocations: [invocation], results }],
  });
}

/** SARIF reads `[text](target)` as a link. */
function messageOf(text: string): object {
  return { text: text.replaceAll('](', '\\](') };
}

function place(file: string, line: number | undefined): object {
  const uri = isAbsolute(file) ? pathToFileURL(file).href : file.split(sep).map(encodeURIComponent).join('/');
  return {
    physicalLocation: {
      artifactLocation: { uri },
      ...(line !== undefined && { region: { startLine: line } }),
    },
  };
}

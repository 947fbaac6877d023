import { printable } from '../text/quote.js';
import { isError } from '../rules/finding.js';
import { labelOf, type PlacedFinding, type Report } from './report.js';
import { formatFailure, formatFinding } from './text.js';

/** JUnit's XML: a test case for each finding, which fails when the finding fails the run. */
export function junitReport({ findings, failures, notes, summary }: Report, strict: boolean): string {
  const fails = (finding: PlacedFinding): boolean => strict || isError(finding);
  const cases = [
    ...failures.map((failure) => {
      const { file, line } = failure;
      const error = element('error', { type: 'Unreadable', message: formatFailure(failure) });
      return element(
        'testcase',
        { classname: file, name: `Unreadable: ${file}:${line ?? 1}`, file, line },
        error,
      );
    }),
    ...findings.map((finding) => {
      const { code, message, object, file, line } = finding;
      const text = escape(formatFinding(finding, false));
      const result = fails(finding)
        ? element('failure', { type: code, message }, text)
        : element('system-out', {}, text);
      const name = `${code}: ${labelOf(object)}${line === undefined ? '' : `, line ${line}`}`;
      return element('testcase', { classname: file ?? 'cluster', name, file, line }, result);
    }),
  ];
  // Some servers take a report without tests for a failure.
  if (cases.length === 0) {
    cases.push(
      element('testcase', { classname: 'svidgate', name: `No finding in ${summary.objects} objects` }),
    );
  }
  const counts = {
    name: 'svidgate',
    tests: cases.length,
    failures: findings.filter(fails).length,
    errors: failures.length,
  };
  const output = notes.length > 0 ? [element('system-out', {}, escape(notes.join('\n')))] : [];
  const suite = element('testsuite', counts, `\n${[...cases, ...output].join('\n')}\n`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', counts, `\n${suite}\n`)}\n`;
}

function element(
  name: string,
  attributes: Record<string, string | number | undefined>,
  content?: string,
): string {
  const pairs = Object.entries(attributes)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => ` ${key}="${escape(printable(String(value)))}"`);
  return `<${name}${pairs.join('')}${content === undefined ? '/>' : `>${content}</${name}>`}`;
}

/** A "#" too, since a CI runner takes `##[` for a command. XML cannot hold the last two characters at all. */
function escape(text: string): string {
  return text.replace(/[<>&"#]/g, (char) => `&#${char.charCodeAt(0)};`).replace(/[\ufffe\uffff]/g, '\ufffd');
}

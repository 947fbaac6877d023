import { symlinkSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { Sources } from '../../../src/files/load.js';
import { binding, clusterSpiffeId, pool } from '../../support/objects.js';
import { folderOf } from '../../support/repository.js';

const load = (content) => Sources.load([join(folderOf({ 'a.yaml': content }), 'a.yaml')]);
const summary = ({ manifests, failures }) => ({
  failures,
  objects: manifests.map(({ item, problems }) => [item.key, item.spec, problems]),
});

const objects = [pool('llm', 'vllm'), binding('llm', 'chat')];
const [poolText, bindingText] = objects.map((each) => stringify(each));
const CLEAN = `${poolText}---\n${bindingText}`;
const utf16 = Buffer.from(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`, 'utf16le');
const exported = objects.map((each) => ({
  ...each,
  metadata: { ...each.metadata, uid: 'u', creationTimestamp: null, managedFields: [] },
  status: {},
}));

it.each([
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['joined files with byte-order marks', `\ufeff${poolText}\ufeff---\n\ufeff${bindingText}`],
  ['UTF-16 from PowerShell', utf16],
  ['big-endian UTF-16', Buffer.from(utf16).swap16()],
  ['UTF-16 without a mark', utf16.subarray(2)],
  [
    'Windows-1252 in a comment',
    Buffer.concat([Buffer.from([0x23, 0x93, 0xe9, 0x94, 0x0a]), Buffer.from(CLEAN)]),
  ],
  [
    'helm template output',
    `---\n# Source: a/{{ .Values.x }}.yaml\n${poolText}---\n# Source: empty\n--- # note\n${bindingText}...\n`,
  ],
  [
    'other documents',
    `just text\n---\n[1]\n---\nkind: ConfigMap\ndata: {a: "{{ .Values.x }}"}\n---\n${CLEAN}`,
  ],
  ['a directive', `%YAML 1.1\n---\n${CLEAN}`],
  ['joined files with a directive', `${poolText}%YAML 1.1\n---\n${bindingText}`],
  ['an export', stringify({ apiVersion: 'v1', kind: 'List', items: exported })],
  ['a JSON List', JSON.stringify({ kind: 'List', items: objects }, null, '\t')],
  ['a stream of JSON', objects.map((each) => JSON.stringify(each, null, 2)).join('\n')],
  ['a stream of JSON on one line', objects.map((each) => JSON.stringify(each)).join('')],
  ['JSON and then YAML', `${JSON.stringify(objects[0])}\n${bindingText}`],
  ['a comment on the separator', `${poolText}---# next\n${bindingText}`],
  ['a tag of another tool', CLEAN.replace('value: server', 'value: !env server')],
  ['a comment on a block scalar', CLEAN.replace('value: server', 'value: |-#note\n      server')],
  ['a quoted scalar that goes on at the margin', CLEAN.replace('value: server', 'value: "ser\\\nver"')],
  ['null fields', CLEAN.replace('serviceAccountName', 'spiffeIDTemplate:\n  serviceAccountName')],
  ['a repeated key', CLEAN.replace('serviceAccountName', 'serviceAccountName: old\n  serviceAccountName')],
  [
    'anchors and merge keys',
    CLEAN.replace('poolRef:\n    name: vllm', 'poolRef: &ref\n    name: &name vllm')
      .replace('objectiveRef:\n', 'objectiveRef:\n    <<: *ref\n')
      .replace('serviceAccountName: vllm', 'serviceAccountName: *name'),
  ],
])('%s reads as the clean file does', async (_name, content) => {
  expect(summary(await load(content))).toEqual(summary(await load(CLEAN)));
});

it("reads kubectl's booleans, and leaves dates and times as strings", async () => {
  const { manifests } = await load(
    `${stringify(clusterSpiffeId('x'))}  admin: yes\n  fallback: Off\n  hint: 2026-01-01\n  className: 12:30\n`,
  );
  expect(manifests[0].item.spec).toMatchObject({
    admin: true,
    fallback: false,
    hint: '2026-01-01',
    className: '12:30',
  });
});

it('finds the line of a field, in a later document and inside a List', async () => {
  for (const text of [
    CLEAN,
    stringify({ kind: 'List', items: objects }),
    JSON.stringify({ kind: 'List', items: objects }, null, 2),
    stringify({ kind: 'List', items: [null, { kind: 'List', items: objects }] }),
    stringify({ kind: 'List', items: objects })
      .replace('name: vllm', 'name: &n vllm')
      .replace('Name: vllm', 'Name: *n'),
  ]) {
    const sources = await load(text);
    const { line, excerpt } = sources.locate(sources.manifests[1].item, ['spec', 'serviceAccountName'])!;
    expect(excerpt).toContain('serviceAccountName');
    expect(text.split('\n')[line - 1]).toBe(excerpt);
  }
});

it('walks folders once, past hidden names, other files and loops', async () => {
  const folder = folderOf({
    'b/pool.YML': poolText,
    'a.json': JSON.stringify(objects[1]),
    '.git/x.yaml': '{',
    'notes.txt': '{',
  });
  symlinkSync(folder, join(folder, 'b/loop'));
  expect(await Sources.load([folder, join(folder, 'a.json')])).toMatchObject({ files: 2, failures: [] });
});

describe('what cannot be read in a file that is named', () => {
  const bomb = Array.from({ length: 9 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`).join(
    '\n',
  );

  it.each(
    [
      ['a: 1\n b: 2', 'is not valid YAML'],
      ['a: *missing', 'is not valid YAML'],
      [`a0: &a0 x\n${bomb}`, '100 times its size'],
      [`a: ${'['.repeat(100_000)}`, 'more than 100 levels'],
      [`${bindingText}status: &s {a: *s}`, 'more than 100 levels'],
      [`a: ${'x'.repeat(65 * 1024 * 1024)}`, 'larger than 64 MiB'],
      [`{{- if .Values.enabled }}\n${bindingText}{{- end }}`, 'Helm template. Pass --render'],
      [bindingText.replace('name: chat', 'name: {{ .Values.name }}'), 'Helm template'],
      [bindingText.replace('value: server', 'value: {{ $name }}'), 'Helm template'],
      [bindingText.replace('value: server', 'value: "{{ .Release.Name }}"'), 'Helm template'],
    ].map(([text, cause]) => ({ text, cause })),
  )('is named with its line, and the rest is read: $cause', async ({ text, cause }) => {
    const { failures, manifests } = await load(`${poolText}---\n${text}\n---\n${poolText}`);
    expect(failures).toMatchObject([{ message: expect.stringContaining(cause) }]);
    expect(failures[0].line).toBeGreaterThanOrEqual(poolText.split('\n').length);
    expect(manifests).toHaveLength(2);
  });

  it('includes a missing path, a binary file and a huge one', async () => {
    const folder = folderOf({ 'binary.yaml': 'ab\0c', 'huge.yaml': '' });
    truncateSync(join(folder, 'huge.yaml'), 257 * 1024 * 1024);
    const { failures } = await Sources.load(
      ['binary.yaml', 'huge.yaml', 'missing'].map((name) => join(folder, name)),
    );
    expect(failures.map(({ message }) => message)).toEqual([
      expect.stringContaining('is not text'),
      expect.stringContaining('larger than 256 MiB'),
      'does not exist.',
    ]);
  });
});

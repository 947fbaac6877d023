import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { MANUAL } from '../../../src/report/manual/manual.js';
import { run, succeed, svidgate } from '../../support/process.js';

it('lists the codes, explains one, and suggests one for a misspelling', async () => {
  expect(await succeed(svidgate(['codes']))).toMatch(/^IdentityCollision +error +Two identities/);
  const text = await succeed(svidgate(['codes', 'duplicatehint']));
  expect(text.replaceAll('\n', ' ')).toContain(MANUAL.DuplicateHint.advice);
  expect(text).toMatch(/\nWrong:\n\n {2}apiVersion[^]*\nRight:\n\n {2}apiVersion/);
  expect(await svidgate(['codes', 'DuplicateHints'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Did you mean "DuplicateHint"?'),
  });
});

it('explains every reason that the troubleshooting page finds in a status', async () => {
  const [, table] = readFileSync('docs/troubleshooting.md', 'utf8').split(/^## /m).slice(1);
  const reasons = [...table.matchAll(/^\| `(\w+)`/gm)].map(([, reason]) => reason);
  expect(reasons).toContain('TakeoverMismatch');
  const texts = await Promise.all(reasons.map((reason) => succeed(svidgate(['codes', reason]))));
  expect(texts.map((text) => /^\w+/.exec(text)[0])).toEqual(reasons);
});

it('completes commands, flags, values and codes in bash', async () => {
  const script = await succeed(svidgate(['completion', 'bash']));
  const complete = async (...words) => {
    const call = 'COMP_WORDS=(svidgate "$@"); COMP_CWORD=$#; _svidgate; echo "${COMPREPLY[*]}"';
    return (await succeed(run('bash', ['-c', `${script}\n${call}`, 'bash', ...words]))).trim();
  };
  expect(await complete('ch')).toBe('check');
  expect(await complete('check', '.', '--ex')).toBe('--exclude');
  expect(await complete('check', '-o', 'j')).toBe('json junit');
  expect(await complete('check', '--output', '=', 's')).toBe('sarif');
  expect(await complete('codes', 'Bare')).toBe('BareArray');
  expect(await complete('check', 'dep')).toBe('');
});

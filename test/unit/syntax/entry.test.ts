import { expect, it } from 'vitest';
import { parseGoDuration } from '../../../src/syntax/duration.js';
import { dnsNameDefect, hintDefect, ttlDefect, ttlSeconds } from '../../../src/syntax/entry.js';

it.each([
  ['0', 0],
  ['1h30m', 5400],
  ['1.5h', 5400],
  ['.5m1500ms', 31],
  ['-1500ms', -1],
  ['2000000µs', 2],
  ['2562047h', 9223369200],
  ['2562048h', undefined],
  ['1d', undefined],
  ['30', undefined],
])('the duration %s is %s seconds', (text, seconds) => {
  expect(parseGoDuration(text)).toBe(seconds);
});

it('a TTL wraps at 32 bits, and is refused when it is then negative', () => {
  expect(['596523h', '596524h', '-1s', '-1ms', '1193047h'].map((ttl) => Boolean(ttlDefect(ttl)))).toEqual([
    false,
    true,
    true,
    false,
    false,
  ]);
  expect(ttlSeconds('1193047h')).toBe(1904);
});

it('a hint is measured in bytes', () => {
  expect([hintDefect('é'.repeat(512)), hintDefect('é'.repeat(513))]).toEqual([undefined, expect.any(String)]);
});

it.each(['é.org', '', 'a.', '.a', 'a..b', 'a.*.b', '*a.b', '*', '-a.b', 'a-.b', 'ab--c.d', 'x'.repeat(64)])(
  'the DNS name %j is refused',
  (name) => expect(dnsNameDefect(name)).toBeDefined(),
);

it.each(['A_b c.org', '*.a', 'xn--bcher-kva.example', 'a--b.c', 'x'.repeat(63)])(
  'the DNS name %j passes',
  (name) => expect(dnsNameDefect(name)).toBeUndefined(),
);

const GO_DURATION = /^[-+]?(?:0|(?:(?:\d+(?:\.\d*)?|\.\d+)(?:ns|us|µs|μs|ms|s|m|h))+)$/;
const TERM = /(\d*)(?:\.(\d*))?([^\d.]+)/g;

const SECOND = 1_000_000_000n;
const UNITS: Record<string, bigint> = {
  ns: 1n,
  ms: 1_000_000n,
  s: SECOND,
  m: 60n * SECOND,
  h: 3600n * SECOND,
};
const MICROSECOND = 1000n;

/** In whole seconds, cut towards zero. Nothing for what Go's `time.ParseDuration` refuses. */
export function parseGoDuration(text: string): number | undefined {
  if (text.length > 253 || !GO_DURATION.test(text)) return undefined;
  let total = 0n;
  for (const [, whole = '', fraction = '', unit = ''] of text.replace(/^[-+]/, '').matchAll(TERM)) {
    total += (BigInt(whole + fraction) * (UNITS[unit] ?? MICROSECOND)) / 10n ** BigInt(fraction.length);
  }
  if (text.startsWith('-')) total = -total;
  return BigInt.asIntN(64, total) === total ? Number(total / SECOND) : undefined;
}

export function isGoDuration(text: string): boolean {
  return parseGoDuration(text) !== undefined;
}

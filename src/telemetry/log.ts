import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import { printable } from '../text/quote.js';

export type Log = Logger & {
  /** Resolves once every line so far is on standard output. */
  written: () => Promise<void>;
};

/** JSON lines on standard output. Those of one turn of the event loop share one write. */
export function createLog(level: string): Log {
  const output = destination({ sync: true });
  let lines = '';
  let pending = Promise.resolve();
  function flush(): void {
    if (lines) output.write(lines);
    lines = '';
  }
  function write(line: string): void {
    if (!lines) pending = new Promise((resolve) => setImmediate(() => resolve(flush())));
    // JSON leaves some characters raw that a terminal would act on.
    lines += `${printable(line.trimEnd())}\n`;
  }
  process.on('exit', flush);

  const formatters = { level: (label: string): object => ({ level: label }) };
  const logger = pino({ level, base: undefined, timestamp: stdTimeFunctions.isoTime, formatters }, { write });
  return Object.assign(logger, { written: () => pending });
}

import { destination, pino, stdTimeFunctions, type Logger } from 'pino';

/** JSON lines on standard output. Writes are synchronous, so no answer leaves before its audit line. */
export function createLogger(level: string): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ sync: true }),
  );
}

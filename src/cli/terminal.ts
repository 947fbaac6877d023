import { printable } from '../text/quote.js';

export const EXIT = { clean: 0, findings: 1, failed: 2 } as const;

/** One line for a person, on standard error, so that it never mixes with a report. */
export function say(message: string): void {
  process.stderr.write(`svidgate: ${printable(message)}\n`);
}

export function usesColour(stream: NodeJS.WriteStream): boolean {
  return Boolean(stream.isTTY) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

import { fstatSync, writeFileSync } from 'node:fs';
import { inert } from '../report/inert.js';
import { printable } from '../text/quote.js';

export const EXIT = { clean: 0, findings: 1, failed: 2 } as const;

/** One line for a person, on standard error, so that it never mixes with a report. */
export function say(message: string): void {
  process.stderr.write(inert(`svidgate: ${printable(message)}\n`));
}

/** Writes a report. Node's own stream would drop the rest in silence when a disk fills up halfway. */
export function print(text: string): void {
  if (!fstatSync(1).isFile()) return void process.stdout.write(text);
  try {
    writeFileSync(1, text);
  } catch (error) {
    process.stdout.emit('error', error);
  }
}

export function usesColour(stream: NodeJS.WriteStream): boolean {
  return Boolean(stream.isTTY) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

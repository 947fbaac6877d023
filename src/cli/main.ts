#!/usr/bin/env node
import { CommanderError } from 'commander';
import { messageOf } from '../text/errors.js';
import { createProgram } from './program.js';
import { EXIT, say } from './terminal.js';

for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early, which changes no verdict.
    if (error.code === 'EPIPE') return;
    if (stream === process.stdout) say(`cannot write the output: ${messageOf(error)}`);
    process.exit(EXIT.failed);
  });
}

try {
  await createProgram().parseAsync();
} catch (error) {
  // Commander has printed its own message, or the help.
  if (!(error instanceof CommanderError)) say(messageOf(error));
  if (!(error instanceof CommanderError && error.exitCode === 0)) {
    // Exiting at once would drop what a slow reader has not taken yet.
    process.stderr.write('', () => process.exit(EXIT.failed));
  }
}

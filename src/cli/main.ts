#!/usr/bin/env node
import { CommanderError } from 'commander';
import { messageOf } from '../text/errors.js';
import { createProgram } from './program.js';
import { EXIT, say } from './terminal.js';

// A reader such as `head` may leave early, which changes no verdict.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await createProgram().parseAsync();
} catch (error) {
  // Commander has printed its own message, or the help.
  if (!(error instanceof CommanderError)) say(messageOf(error));
  process.exit(error instanceof CommanderError && error.exitCode === 0 ? EXIT.clean : EXIT.failed);
}

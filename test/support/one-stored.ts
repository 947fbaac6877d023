import { expect } from 'vitest';
import type { Answer } from './api.js';
import { outcome } from './inspect.js';

/** Of racing writes, the losers get one of `codes`, or WriteInFlight when the winner is slow to be stored. */
export function expectOneStored(answers: Answer[], ...codes: string[]): void {
  const others = answers.map(outcome).filter((each) => ![...codes, 'WriteInFlight'].includes(each));
  expect(others, answers.map(({ message }) => message).join('\n')).toEqual(['stored']);
}

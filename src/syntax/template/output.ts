import type { Bytes } from './bytes.js';
import { giveUp } from './error.js';
import { Unknown } from './value.js';

const STEPS_PER_CHARACTER = 64;
const MAX_STEPS = 200_000;
const BYTES_PER_STEP = 16;

/** The work that one execution may do. It grows with the template, so that many small ones cost no more than one large. */
export class Budget {
  #steps: number;

  constructor(source: string) {
    this.#steps = Math.min(MAX_STEPS, STEPS_PER_CHARACTER * source.length);
  }

  spend(steps: number = 1): void {
    if ((this.#steps -= steps) < 0) giveUp('it takes too many steps, or writes too much');
  }

  spendBytes(count: number): void {
    this.spend(count / BYTES_PER_STEP);
  }
}

/** Text that is being written, of which some may be unknown. */
export class Output {
  readonly #parts: (Bytes | Unknown)[] = [];
  #tail: Bytes = '';

  constructor(readonly budget: Budget) {}

  write(text: Bytes | Unknown): void {
    if (typeof text === 'string') {
      this.budget.spendBytes(text.length);
      this.#tail += text;
    } else if (text.parts) {
      for (const part of text.parts) this.write(part);
    } else {
      this.budget.spend();
      this.#parts.push(this.#tail, text);
      this.#tail = '';
    }
  }

  get result(): Bytes | Unknown {
    if (this.#parts.length === 0) return this.#tail;
    const parts = [...this.#parts, this.#tail].filter((part) => part !== '');
    const label = parts.map((part) => (typeof part === 'string' ? part : `(${part.label})`)).join('');
    return new Unknown(label, false, parts);
  }
}

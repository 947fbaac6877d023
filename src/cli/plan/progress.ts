/** A short run shows nothing. */
const FIRST_AFTER_MS = 1000;
const EVERY_MS = 200;

/** One line that rewrites itself, on a terminal. The work is synchronous, so it has no timer. */
export class ProgressLine {
  #next = performance.now() + FIRST_AFTER_MS;
  #isShown = false;

  constructor(private readonly stream: Pick<NodeJS.WriteStream, 'isTTY' | 'write'> = process.stderr) {}

  show(what: string, done: number, total?: number): void {
    if (!this.stream.isTTY || performance.now() < this.#next) return;
    this.#next = performance.now() + EVERY_MS;
    this.#isShown = true;
    this.stream.write(`\r${what}: ${done}${total === undefined ? '' : ` of ${total}`}\x1b[K`);
  }

  clear(): void {
    if (this.#isShown) this.stream.write('\r\x1b[K');
    this.#isShown = false;
  }
}

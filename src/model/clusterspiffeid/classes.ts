import { handles } from '../controller.js';
import type { Policy } from '../policy.js';

// A controller handles its own class, and classless objects too if it is told to.

interface Classed {
  readonly className?: string | undefined;
}

export function mayShareController(a: Classed, b: Classed, { controller }: Policy = {}): boolean {
  if (a.className && b.className) return a.className === b.className;
  const className = a.className || b.className;
  return !className || controller?.className !== className || controller.watchClassless;
}

/** Only this is proof enough for an error. */
export function shareController(
  { className: a = '' }: Classed,
  { className: b = '' }: Classed,
  { controller }: Policy,
): boolean {
  return a === b || (controller !== undefined && handles(controller, a) && handles(controller, b));
}

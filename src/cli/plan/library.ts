import { objectsIn, withoutNulls } from '../../files/objects.js';
import { findController, parseController } from '../../model/controller-config.js';
import { defaultController } from '../../model/controller.js';
import type { Policy } from '../../model/policy.js';
import { Objects } from '../../plan/state/objects.js';
import { statesOf } from '../../plan/state/state.js';
import { toPlan, type Plan } from '../../report/plan.js';
import { isTrustDomain } from '../../syntax/spiffe-id.js';
import { quote } from '../../text/quote.js';

export type { Plan };

export interface PlanOptions extends Omit<Policy, 'controller' | 'besideKleym'> {
  /** For objects that name none. Defaults to `default`. */
  namespace?: string;
  /** The objects as they were. Without them, the plan is from nothing. */
  from?: readonly unknown[];
  /** A ControllerManagerConfig, or its settings alone. Without it, one among the objects is used. */
  controllerConfig?: object;
}

/** Which containers gain and lose which identity, as `svidgate plan -o json` shows it. It throws where that exits with 2. */
export function plan(documents: readonly unknown[], options: PlanOptions = {}): Plan {
  const { from = [], controllerConfig, namespace } = options;
  const policy = { ...options, trustDomain: options.trustDomain || undefined };
  if (policy.trustDomain && !isTrustDomain(policy.trustDomain)) {
    throw new Error(
      `trustDomain ${quote(policy.trustDomain)} is invalid. Use a-z, 0-9, ".", "_" and "-", without spiffe://.`,
    );
  }
  const given = controllerConfig && {
    controller:
      findController([controllerConfig], policy)?.controller ??
      parseController(controllerConfig, 'controllerConfig', policy),
    name: 'the option controllerConfig',
  };
  function read(side: readonly unknown[]): { objects: Objects; found: typeof given } {
    const all = side.flatMap((document) =>
      Array.from(objectsIn(document), ({ object }) => withoutNulls(object)),
    );
    const objects = new Objects(namespace);
    for (const object of all) objects.add(object);
    return { objects, found: given ?? findController(all, policy) };
  }
  const [earlier, later] = [read(from), read(documents)];
  const { controller, name } = later.found ??
    earlier.found ?? {
      controller: defaultController(policy),
      name: "the options and the controller's defaults",
    };
  const states = statesOf(
    { objects: earlier.objects, controller: earlier.found?.controller ?? controller, isCluster: false },
    { objects: later.objects, controller },
    policy,
  );
  return toPlan(states, { origin: name, notes: [...earlier.objects.notes, ...later.objects.notes] });
}

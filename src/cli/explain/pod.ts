import { keyOf } from '../../api/object.js';
import { explainPod } from '../../plan/explain-pod.js';
import type { Member, Members } from '../../plan/state/workloads.js';
import type { PodReport } from '../../report/explanation-pod.js';
import { controllerReport } from '../../report/plan.js';
import { respelled } from '../../rules/manifests/variables.js';
import { quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';
import type { ControllerFlags } from '../controller-config.js';
import { readStates, type Inputs } from '../plan/sides.js';

export async function reportOnPod(
  name: string,
  flags: ControllerFlags & { namespace: string },
  inputs: Inputs,
): Promise<PodReport> {
  const { namespace } = flags;
  const { states, origin, notes } = await readStates(flags, inputs, { pod: { namespace, name } });
  const [, state] = states;
  const { controller } = state.registrar.surroundings;
  const report = {
    ...explainPod(find(state.members, namespace, name), state),
    controller: controllerReport(controller, origin),
    notes,
  };
  return respelled(report, inputs.files.sources.spellings);
}

/** A workload's name stands for the pod of its template. */
function find(members: Members, namespace: string, name: string): Member {
  const key = keyOf(namespace, name);
  const member =
    members.get(key) ??
    [...members.values()].find(
      ({ workload, isTemplate }) => isTemplate && keyOf(workload.namespace, workload.name) === key,
    );
  if (member) return member;
  throw new Error(
    `there is no pod ${quote(name)} in namespace ${quote(namespace)}.${suggest(key, members.keys())}`,
  );
}

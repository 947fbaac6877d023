import { listObjects, usesEndpoints, type ListOptions } from '../../cache/plan-objects.js';
import type { LoadOptions, Sources } from '../../files/load.js';
import { CONTROLLER_KINDS, mayHoldConfig } from '../../model/controller.js';
import type { Policy } from '../../model/policy.js';
import { Objects, PLANNED } from '../../plan/objects.js';
import { statesOf, type State } from '../../plan/state.js';
import { messageOf } from '../../text/errors.js';
import { loadController, type ControllerFlags, type LoadedController } from '../controller-config.js';
import { readAllSources } from '../inputs.js';
import type { Live } from '../live.js';
import type { ProgressLine } from './progress.js';

// Reading the two sides of a change, for `plan` and for `explain pod/`.

export interface Files {
  objects: Objects;
  /** Those that may hold the controller's settings. */
  configs: unknown[];
  sources: Sources;
}

const KINDS = [...new Set([...PLANNED.map(({ kind }) => kind), ...CONTROLLER_KINDS])];

export async function readFiles(
  paths: readonly string[],
  { namespace, exclude }: Pick<LoadOptions, 'namespace' | 'exclude'>,
  progress?: ProgressLine,
): Promise<Files> {
  const objects = new Objects(namespace);
  const configs: unknown[] = [];
  let count = 0;
  function take(object: Record<string, unknown>): void {
    if (mayHoldConfig(object)) configs.push(object);
    else objects.add(object);
    progress?.show('objects read', ++count);
  }
  return {
    objects,
    configs,
    sources: await readAllSources(paths, { namespace, exclude, also: { kinds: KINDS, take } }),
  };
}

export interface Inputs {
  files: Files;
  /** What they are compared with. With neither, it is nothing. */
  from?: Files | undefined;
  live?: Live | undefined;
  policy: Policy;
}

export async function readStates(
  flags: ControllerFlags,
  { files, from, live, policy }: Inputs,
  options: ListOptions,
): Promise<{ states: [State, State]; origin: string; notes: string[] }> {
  const later = await loadController(flags, { policy, inputs: files.configs, client: live?.client });
  // A change of the settings is a change like any other, so each side has its own if it can.
  const earlier =
    later.source === 'inputs' || (later.source === 'defaults' && from)
      ? await loadController(flags, { policy, inputs: from?.configs, client: live?.client })
      : later;
  const problem = later.problem ?? earlier.problem;
  if (problem) throw new Error(problem);
  const known = (own: LoadedController, other: LoadedController): LoadedController =>
    own.source === 'defaults' && other.source !== 'defaults' ? other : own;

  const objects = live
    ? await listObjects(live.client, { ...options, needsEndpoints: usesEndpoints(files.objects) }).catch(
        (error) => {
          throw new Error(`cannot read the cluster: ${messageOf(error)}`);
        },
      )
    : (from?.objects ?? new Objects());
  const { controller, origin } = known(later, earlier);
  const states = statesOf(
    { objects, controller: known(earlier, later).controller, isCluster: live !== undefined },
    { objects: files.objects, controller },
    policy,
  );
  return { states, origin, notes: [...objects.notes, ...files.objects.notes] };
}

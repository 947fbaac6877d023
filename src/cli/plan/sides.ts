import { isRecord } from '../../api/object.js';
import { listObjects, usesEndpoints, type ListOptions } from '../../cache/plan-objects.js';
import { Sources, type LoadOptions } from '../../files/load.js';
import { CONFIG_KIND } from '../../model/controller.js';
import { resourceOf } from '../../model/objects.js';
import type { Policy } from '../../model/policy.js';
import { describe } from '../../model/problem.js';
import { Objects, PLANNED } from '../../plan/state/objects.js';
import { statesOf, type State } from '../../plan/state/state.js';
import { hasStandIn } from '../../rules/manifests/variables.js';
import { own } from '../../syntax/template/value.js';
import { messageOf } from '../../text/errors.js';
import { enumerate } from '../../text/quote.js';
import { loadController, type ControllerFlags, type LoadedController } from '../controller-config.js';
import { assertReadable, notesOn } from '../inputs.js';
import type { Live } from '../live.js';
import type { ProgressLine } from './progress.js';

// Reading the two sides of a change, for `plan` and for `explain pod/`.

export interface Files {
  objects: Objects;
  sources: Sources;
}

const KINDS = [...new Set(PLANNED.map(({ kind }) => kind)), CONFIG_KIND];

export async function readFiles(
  paths: readonly string[],
  { namespace, exclude, render }: Pick<LoadOptions, 'namespace' | 'exclude' | 'render'>,
  progress?: ProgressLine,
): Promise<Files> {
  const objects = new Objects(namespace);
  let count = 0;
  function take(object: Record<string, unknown>): void {
    objects.add(withoutUnknownSettings(object));
    progress?.show('objects read', ++count);
  }
  const sources = await Sources.load(paths, {
    namespace,
    exclude,
    render,
    variables: true,
    also: { kinds: KINDS, take },
  });
  assertReadable(sources);
  return { objects, sources };
}

const TYPED_SETTING = /ttl$|^(?:admin|downstream|fallback|autoPopulateDNSNames|storeSVID)$/i;

/** A stand-in is no duration, boolean or profile type, and would make the object malformed. */
function withoutUnknownSettings(object: Record<string, unknown>): Record<string, unknown> {
  if (!isRecord(object.spec) || !resourceOf(object)) return object;
  const known = Object.entries(object.spec).filter(
    ([key, value]) => !(TYPED_SETTING.test(key) && hasStandIn(String(value))),
  );
  const spec = Object.fromEntries(known);
  if (hasStandIn(String(own(spec.bundleEndpointProfile, 'type')))) {
    spec.bundleEndpointProfile = { type: 'https_web' };
  }
  return { ...object, spec };
}

/** What the plan does not show of one side's files. */
function gapsIn({ objects, sources }: Files): string[] {
  const open = sources.manifests
    .filter(({ unknowns }) => unknowns.length > 0)
    .map(({ item }) => describe(item));
  return [
    ...notesOn(sources),
    ...objects.notes,
    ...(open.length > 0
      ? [`A variable is taken to equal only itself. For an exact plan, fill in those of ${enumerate(open)}.`]
      : []),
  ];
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
  const later = await loadController(flags, { policy, inputs: files.sources.configs, client: live?.client });
  // A change of the settings is a change like any other, so each side has its own if it can.
  const earlier =
    later.source === 'inputs' || (later.source === 'defaults' && from)
      ? await loadController(flags, { policy, inputs: from?.sources.configs, client: live?.client })
      : later;
  const problem = later.problem ?? earlier.problem;
  if (problem) throw new Error(problem);
  const known = (side: LoadedController, other: LoadedController): LoadedController =>
    side.source === 'defaults' && other.source !== 'defaults' ? other : side;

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
  // kubectl refuses an unknown field, and a tool that does not ask it to loses that field.
  const refused = files.sources.manifests.flatMap(({ problems }) => problems.map(({ message }) => message));
  return { states, origin, notes: [...(from ? gapsIn(from) : objects.notes), ...gapsIn(files), ...refused] };
}

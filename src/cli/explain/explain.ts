import { NAMESPACE_NAME_LABEL } from '../../api/names.js';
import { keyOf } from '../../api/object.js';
import { NAMESPACES, PODS } from '../../api/resources.js';
import type { Exclusion } from '../../files/ignored.js';
import { ignoring } from '../../kube/error.js';
import type { Binding } from '../../model/objects.js';
import type { Pod } from '../../plan/spire/pod.js';
import { podText } from '../../report/explanation-pod.js';
import { explanationText } from '../../report/explanation-text.js';
import { explain, explainWorkloads, type Workloads } from '../../report/explanation.js';
import { toJson } from '../../report/json.js';
import { toFindings } from '../../rules/finding.js';
import { judge } from '../../rules/judge.js';
import { quote } from '../../text/quote.js';
import { suggest } from '../../text/suggest.js';
import type { ControllerFlags } from '../controller-config.js';
import type { ClusterFlags, PolicyFlags } from '../flags.js';
import { readAllSources, readBase } from '../inputs.js';
import type { Live } from '../live.js';
import { readFiles } from '../plan/sides.js';
import { print, say } from '../terminal.js';
import { reportOnPod } from './pod.js';

export interface ExplainFlags extends PolicyFlags, ClusterFlags, ControllerFlags {
  output: 'text' | 'json';
  namespace: string;
  exclude?: Exclusion[];
}

const POD = /^(?:pods?|po)\/(.+)$/;

export async function explainOne(name: string, paths: string[], flags: ExplainFlags): Promise<void> {
  const { namespace, exclude } = flags;
  const [, pod] = POD.exec(name) ?? [];
  const files = pod === undefined ? undefined : await readFiles(paths, { namespace, exclude });
  const { manifests } = files?.sources ?? (await readAllSources(paths, { namespace, exclude }));
  const { inventory, live } = await readBase({ ...flags, cluster: flags.cluster || paths.length === 0 });
  inventory.putAll(manifests.map(({ item }) => item));

  const key = name.includes('/') ? name : keyOf(namespace, name);
  const identity = inventory.identities.get(key);
  // A namespace may be called "pod".
  if (!identity && pod && files) {
    const report = await reportOnPod(pod, flags, { files, live, policy: inventory.policy });
    return print(flags.output === 'json' ? toJson(report) : podText(report));
  }
  if (!identity) {
    throw new Error(`there is no binding ${quote(key)}.${suggest(key, inventory.identities.keys())}`);
  }
  const { binding } = identity;
  const inFile = toFindings(binding, manifests.find(({ item }) => item === binding)?.problems ?? []);
  const explanation = explain(identity, [...inFile, ...judge(binding, undefined, inventory).findings]);
  if (live) explanation.cluster = explainWorkloads(identity, await readWorkloads(binding, live), inventory);
  print(flags.output === 'json' ? toJson(explanation) : explanationText(explanation));
}

async function readWorkloads(binding: Binding, { client, inventory }: Live): Promise<Workloads> {
  const { namespace } = binding;
  const pods: Pod[] = [];
  for await (const { items } of client.list<Pod>({ resource: PODS, namespace })) pods.push(...items);

  const own = await client.get({ resource: NAMESPACES, namespace: '', name: namespace }).catch(ignoring(403));
  if (!own) {
    say(`cannot read the labels of namespace ${quote(namespace)}, so other ClusterSPIFFEIDs may be missed`);
  }

  const [output] = inventory.outputsOf(binding);
  // As a list, so that the role of `check` is enough.
  const [stored] = output
    ? await client.sample<{ status?: { stats?: Record<string, number> } }>({
        resource: output.resource,
        fieldSelector: `metadata.name=${output.name}`,
      })
    : [];
  return {
    pods,
    namespaceLabels: own?.metadata.labels ?? { [NAMESPACE_NAME_LABEL]: namespace },
    output: output ? { name: output.name, stats: stored?.status?.stats ?? null } : null,
  };
}

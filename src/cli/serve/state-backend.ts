import { join } from 'node:path';
import { toReview } from '../../admission/review.js';
import { BINDINGS } from '../../api/resources.js';
import { localCredentials } from '../../certs/local.js';
import { Inventory } from '../../inventory/inventory.js';
import { take } from '../../inventory/multimap.js';
import { judgeWrite } from '../../rules/judge-write.js';
import { readAllSources } from '../inputs.js';
import { say } from '../terminal.js';
import type { Backend, Runtime } from './backend.js';

const CERTS = 'certs';

/** Verdicts against manifests from disk. Nothing is ever stored, so there are no races to settle. */
export async function stateBackend(path: string, { flags, policy, tls }: Runtime): Promise<Backend> {
  const inventory = new Inventory(policy);
  const { manifests } = await readAllSources([path], {});
  inventory.putAll(manifests.map(({ item }) => item));
  if (manifests.length === 0) say('found no binding, pool, objective or ClusterSPIFFEID to serve');
  if (!flags.tlsDir) tls.setPair((await localCredentials(CERTS, ['localhost', '127.0.0.1'])).leaf);
  return {
    inventory,
    judge: (write) => judgeWrite(write, inventory),
    owner: flags.reconcile ? { username: undefined } : undefined,
    isReady: () => true,
    onListening: (url) => {
      const review = collidingReview(inventory);
      if (!review || flags.tlsDir || flags.clientCa) return;
      const body = `'${JSON.stringify(review).replaceAll("'", `'\\''`)}'`;
      const curl = `curl -s --cacert ${join(CERTS, 'ca.crt')} ${url}/validate -H 'Content-Type: application/json' -d ${body}`;
      process.stderr.write(
        `\nServing on ${url}. This asks to store a copy of a binding, and is denied:\n\n${curl}\n\n`,
      );
    },
  };
}

function collidingReview(inventory: Inventory): object | undefined {
  const [identity] = take(
    inventory.identities.values(),
    1,
    ({ complete, selection }) => complete && selection !== undefined,
  );
  if (!identity) return undefined;
  const { namespace, name, spec } = identity.binding;
  const { apiVersion, group, kind } = BINDINGS;
  const object = { apiVersion, kind, metadata: { namespace, name: `${name}-copy` }, spec };
  return toReview({
    request: { uid: 'example', operation: 'CREATE', kind: { group, kind }, namespace, object },
  });
}

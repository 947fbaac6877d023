import type { Answer, Api, Named } from './api.js';
import { binding, clusterSpiffeId } from './objects.js';
import { eventually } from './process.js';

// Reading what svidgate did to a cluster.

export function condition(object: any, type: string): any {
  return object.status?.conditions?.find((each: any) => each.type === type);
}

/** Waits until the binding's current generation has this reason for its Ready condition, and returns it. */
export function settled(
  api: Api,
  named: Named,
  reason: string = 'Reconciled',
  seconds?: number,
): Promise<any> {
  return eventually(async () => {
    const object = await api.get(named);
    const ready = condition(object, 'Ready');
    if (ready?.reason === reason && ready.observedGeneration === object.metadata.generation) return object;
    throw new Error(`${named.metadata?.name} is not ${reason}: ${JSON.stringify(ready)}`);
  }, seconds);
}

export function gone(api: Api, named: Named): Promise<boolean> {
  return eventually(async () => (await api.get(named)) === undefined);
}

export function outputs(api: Api, ns?: string): Promise<any[]> {
  return api.list(
    clusterSpiffeId(''),
    `?labelSelector=kleym.sonda.red/binding-namespace${ns ? `=${ns}` : ''}`,
  );
}

export async function bindingNames(api: Api, ns: string): Promise<string[]> {
  return (await api.list(binding(ns, ''))).map(({ metadata }) => metadata.name);
}

/** `name Type Reason`, sorted. */
export async function events(api: Api, ns: string): Promise<string[]> {
  const all = await api.list({ apiVersion: 'v1', kind: 'Event', metadata: { namespace: ns } });
  return all.map(({ involvedObject, type, reason }) => `${involvedObject.name} ${type} ${reason}`).sort();
}

/** `stored`, or the code of the refusal. */
export function outcome({ ok, message }: Answer): string {
  return ok ? 'stored' : (/denied the request: (\w+):/.exec(message)?.[1] ?? message);
}

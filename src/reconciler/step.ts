import type { Address } from '../api/object.js';
import type { KubeEvent } from '../kube/events.js';
import type { Output } from '../model/binding/output.js';
import type { Binding, ClusterSpiffeId } from '../model/objects.js';
import type { StatusPatch } from './status.js';

export type Step =
  /** Read these live before anything is taken away: watches lag, and each by its own amount. */
  | { type: 'confirm'; addresses: Address[] }
  | { type: 'addFinalizer' | 'removeFinalizer'; binding: Binding }
  | { type: 'revoke'; outputs: ClusterSpiffeId[] }
  | { type: 'issue'; output: Output; over: ClusterSpiffeId | undefined }
  | { type: 'report'; binding: Binding; patch: StatusPatch; events: KubeEvent[] }
  /** Another binding's output has to go, or come, first. */
  | { type: 'wait' };

import { hash } from 'node:crypto';
import type { Logger } from 'pino';
import { keyOf, type Address } from '../api/object.js';
import { EVENTS } from '../api/resources.js';
import { messageOf } from '../text/errors.js';
import { withDeadline } from './async.js';
import { KubeClient } from './client.js';
import { ignoring } from './error.js';

export interface KubeEvent {
  type: 'Normal' | 'Warning';
  reason: string;
  message: string;
}

const WAIT_MS = 1000;

/** Best effort: events may be rate limited, or live in another etcd. It never throws, and waits a second at most. */
export async function recordEvent(
  client: KubeClient,
  about: Address & { uid: string; version: string },
  event: KubeEvent,
  log: Logger,
  parent?: AbortSignal,
): Promise<void> {
  const { resource, namespace, name, uid, version } = about;
  const now = new Date().toISOString();
  // The same transition gets the same name, so a retry or a new leader cannot tell it twice.
  const suffix = hash('sha256', `${uid} ${version} ${event.reason}`).slice(0, 16);
  const body = {
    metadata: { name: `${name.slice(0, 200).replace(/[.-]+$/, '')}.${suffix}` },
    involvedObject: { apiVersion: resource.apiVersion, kind: resource.kind, namespace, name, uid },
    source: { component: 'svidgate' },
    ...event,
    count: 1,
    firstTimestamp: now,
    lastTimestamp: now,
  };
  // A namespace that is terminating, or out of quota, takes no events.
  await withDeadline(WAIT_MS, parent, (signal) =>
    client.create({ resource: EVENTS, namespace }, body, signal),
  )
    .catch(ignoring(403, 409))
    .catch((error: unknown) =>
      log.warn({ object: keyOf(namespace, name), error: messageOf(error) }, 'event not recorded'),
    );
}

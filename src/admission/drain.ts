import type { Server, ServerResponse } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { pause } from '../kube/async.js';

/**
 * Returns a function that stops listening and resolves once every request is answered. `server.close` would
 * also wait for connections that the API server dialled and never used, which it keeps for 90 s.
 */
export function drainer(server: Server): () => Promise<void> {
  let open = 0;
  const answered = (): number => open--;
  server.on('request', (_request, response: ServerResponse) => {
    open++;
    response.on('close', answered);
  });
  return async () => {
    server.close();
    while (open > 0) await setTimeout(10);
  };
}

/** Closes idle connections when the replica stops being ready, so that the API server dials one that is. */
export async function releaseWhenUnready(
  server: Server,
  isReady: () => boolean,
  signal: AbortSignal,
): Promise<void> {
  for (let wasReady = false; !signal.aborted; await pause(100, signal)) {
    if (wasReady && !isReady()) server.closeIdleConnections();
    wasReady = isReady();
  }
}

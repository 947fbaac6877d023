import type { Server, ServerResponse } from 'node:http';
import { setTimeout } from 'node:timers/promises';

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

import type { Agent } from 'node:http';
import { createConfiguration, ServerConfiguration, type KubeConfig } from '@kubernetes/client-node';
import { withDeadline } from './async.js';
import { ApiError } from './error.js';

export interface Call {
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE';
  path: string;
  body?: unknown;
  contentType?: string;
  signal?: AbortSignal;
}

export type Transport = <T>(call: Call) => Promise<T>;

/** The library has no timeout of its own. */
const TIMEOUT_MS = 30_000;

/**
 * The library's API client, without its generated models: those drop unknown fields and a list's
 * continuation. It would also shake hands anew for every call, so its first agent is kept alive.
 */
export function createTransport(config: KubeConfig): Transport {
  const baseServer = new ServerConfiguration(config.getCurrentCluster()?.server.replace(/\/$/, '') ?? '', {});
  const { httpApi } = createConfiguration({ baseServer });
  let agent: Agent | undefined;

  return ({ method, path, body, contentType = 'application/json', signal: parent }) =>
    withDeadline(TIMEOUT_MS, parent, async (signal) => {
      const request = baseServer.makeRequestContext(path, method as never);
      await config.applySecurityAuthentication(request);
      agent ??= Object.assign(request.getAgent() as Agent, { keepAlive: true });
      request.setAgent(agent);
      request.setSignal(signal);
      request.setHeaderParam('User-Agent', 'svidgate');
      request.setHeaderParam('Accept', 'application/json');
      if (body !== undefined) {
        request.setHeaderParam('Content-Type', contentType);
        request.setBody(JSON.stringify(body));
      }
      const response = await httpApi
        .send(request)
        .toPromise()
        .catch((error: unknown) => {
          // The next agent reads the CA and client certificate again, in case they were rotated.
          agent = undefined;
          throw signal.aborted ? signal.reason : error;
        });
      const text = await response.body.text();
      if (response.httpStatusCode >= 300) throw toApiError(response.httpStatusCode, text);
      return JSON.parse(text);
    });
}

function toApiError(status: number, body: string): ApiError {
  try {
    return new ApiError(status, JSON.parse(body).message ?? `HTTP ${status}`);
  } catch {
    return new ApiError(status, `HTTP ${status}: ${body.trim().slice(0, 200)}`);
  }
}

import { Agent } from 'node:https';
import { call, type Response } from './http.js';

/** Enough of a manifest to find its object. */
export interface Named {
  apiVersion: string;
  kind: string;
  metadata?: { namespace?: string; name?: string };
}

export interface Answer extends Response {
  ok: boolean;
  /** Why it was refused. */
  message: string;
  warnings: string;
}

function pathOf({ apiVersion, kind, metadata = {} }: Named, withName: boolean): string {
  const root = apiVersion.includes('/') ? 'apis' : 'api';
  const scope = metadata.namespace ? `/namespaces/${metadata.namespace}` : '';
  return `/${root}/${apiVersion}${scope}/${kind.toLowerCase().replace(/entry$/, 'entrie')}s${withName ? `/${metadata.name}` : ''}`;
}

/** Plain calls to the API server, for what kubectl is too slow or too clever for. It never retries. */
export class Api {
  readonly #agent: Agent;

  constructor(
    private readonly url: string,
    ca: string,
    private readonly token: string,
  ) {
    this.#agent = new Agent({ ca, keepAlive: true });
  }

  async send(
    method: string,
    path: string,
    body?: unknown,
    type: string = 'application/json',
  ): Promise<Answer> {
    const headers = { authorization: `Bearer ${this.token}`, 'content-type': type };
    const response = await call(this.url + path, { method, headers, agent: this.#agent }, body);
    const ok = response.status < 300;
    const message = ok ? '' : (response.body.message ?? response.body);
    return { ...response, ok, message, warnings: response.headers.warning ?? '' };
  }

  create(object: Named, query: string = ''): Promise<Answer> {
    return this.send('POST', pathOf(object, false) + query, object);
  }

  /** A merge patch. `suffix` is a subresource or a query. */
  patch(object: Named, patch: object, suffix: string = ''): Promise<Answer> {
    return this.send('PATCH', pathOf(object, true) + suffix, patch, 'application/merge-patch+json');
  }

  /** A server-side apply. */
  apply(object: Named, manager: string): Promise<Answer> {
    return this.send(
      'PATCH',
      `${pathOf(object, true)}?fieldManager=${manager}`,
      object,
      'application/apply-patch+yaml',
    );
  }

  delete(object: Named): Promise<Answer> {
    return this.send('DELETE', pathOf(object, true));
  }

  async get(object: Named): Promise<any> {
    const answer = await this.send('GET', pathOf(object, true));
    return answer.status === 404 ? undefined : must(answer);
  }

  /** The objects of this one's kind, in its namespace if it has one. */
  async list(like: Named, query: string = ''): Promise<any[]> {
    return must(await this.send('GET', pathOf(like, false) + query)).items;
  }

  /** Creates objects one after another, and throws if any is refused. */
  async store(...objects: Named[]): Promise<void> {
    for (const object of objects) must(await this.create(object));
  }
}

export function must(answer: Answer): any {
  if (!answer.ok) throw new Error(`HTTP ${answer.status}: ${answer.message}`);
  return answer.body;
}

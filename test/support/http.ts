import type { IncomingHttpHeaders } from 'node:http';
import { request, type RequestOptions } from 'node:https';

export interface Response {
  status: number;
  headers: IncomingHttpHeaders;
  body: any;
}

/** One HTTPS call. A body that is not text goes as JSON, and a JSON answer comes back parsed. */
export function call(url: string, options: RequestOptions, body?: unknown): Promise<Response> {
  const headers = { 'content-type': 'application/json', ...(options.headers as object) };
  return new Promise((resolve, reject) => {
    const outgoing = request(
      url,
      { method: body === undefined ? 'GET' : 'POST', ...options, headers },
      (incoming) => {
        let text = '';
        incoming.setEncoding('utf8').on('data', (chunk) => (text += chunk));
        incoming.on('error', reject).on('end', () => {
          const isJson = incoming.headers['content-type']?.includes('json');
          resolve({
            status: incoming.statusCode ?? 0,
            headers: incoming.headers,
            body: isJson ? JSON.parse(text) : text,
          });
        });
      },
    );
    outgoing
      .on('error', reject)
      .end(body === undefined || typeof body === 'string' ? body : JSON.stringify(body));
  });
}

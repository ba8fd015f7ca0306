import {
  createServer,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type Server,
} from 'node:http';
import { randomToken } from '../core/crypto.js';

const MAX_BODY_BYTES = 64 * 1024;

/** A request that has been read to its end. */
export interface Call {
  method: string;
  path: string;
  query: URLSearchParams;
  headers: IncomingHttpHeaders;
  body: string;
}

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: string;
}

/** A reply, or a way of failing to reply. */
export type Outcome = Reply | 'hang' | 'disconnect';

/** A server, not yet listening, that answers each call with what `answer` gives. */
export function serverFor(answer: (call: Call) => Promise<Outcome>): Server {
  async function outcomeOf(req: IncomingMessage): Promise<Outcome> {
    const { method = 'GET', url = '', headers } = req;
    if (!url.startsWith('/')) return plain(400, 'The request must name a path.');
    const body = await readBody(req);
    if (body === undefined) return plain(413, 'The body is over 64 KiB.', { connection: 'close' });
    const { pathname: path, searchParams: query } = new URL(`http://mock${url}`);
    return answer({ method, path, query, headers, body });
  }

  return createServer((req, res) => {
    outcomeOf(req)
      .then((outcome) => {
        if (outcome === 'disconnect') res.destroy();
        if (typeof outcome === 'string') return;
        const headers = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
        res.writeHead(outcome.status, { ...headers, ...outcome.headers }).end(outcome.body);
      })
      .catch((error: unknown) => {
        res.statusCode = 500;
        res.setHeader('content-type', 'text/plain').end(`The mock failed: ${String(error)}`);
      });
  });
}

/** Resolves to the body, or to undefined as soon as the body is too long. */
function readBody(req: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    req.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > MAX_BODY_BYTES) resolve(undefined);
      else chunks.push(chunk);
    });
    req.on('end', () => resolve(Buffer.concat(chunks).toString())).on('error', reject);
  });
}

/** The fields of a form post. A body of another type has none. */
export function formOf({ headers, body }: Call): URLSearchParams {
  const isForm = /^application\/x-www-form-urlencoded\b/i.test(headers['content-type'] ?? '');
  return new URLSearchParams(isForm ? body : '');
}

/** What follows the given scheme in the Authorization header. */
export function credentialOf({ headers }: Call, scheme: string): string | undefined {
  const [, sent, credential] = /^(\S+) +(\S+)$/.exec(headers.authorization ?? '') ?? [];
  return sent?.toLowerCase() === scheme ? credential : undefined;
}

export type Params = Record<string, string | number | null | undefined>;

/** Form-encodes the parameters that have a value. */
export function encode(params: Params): string {
  const given = Object.entries(params).filter(([, value]) => value != null);
  return String(
    new URLSearchParams(given.map(([name, value]): [string, string] => [name, `${value}`])),
  );
}

export function plain(status: number, body: string, headers?: Reply['headers']): Reply {
  return { status, headers: { 'content-type': 'text/plain; charset=utf-8', ...headers }, body };
}

/** Writes a bigint as a JSON number with all of its digits, as the providers' servers do. */
export function json(status: number, value: unknown, headers?: Reply['headers']): Reply {
  const mark = randomToken();
  const body = JSON.stringify(value, (_key, part: unknown) =>
    typeof part === 'bigint' ? `${mark}${part}${mark}` : part,
  );
  return {
    status,
    headers: { 'content-type': 'application/json; charset=utf-8', ...headers },
    body: body.replaceAll(`"${mark}`, '').replaceAll(`${mark}"`, ''),
  };
}

/** Sends the browser to a URL, with the parameters added to its query or as its fragment. */
export function redirect(call: Call, to: string, part: 'search' | 'hash', params: Params): Reply {
  const url = new URL(to);
  url[part] = [url[part], encode(params)].filter(Boolean).join('&');
  return { status: call.method === 'POST' ? 303 : 302, headers: { location: url.href } };
}

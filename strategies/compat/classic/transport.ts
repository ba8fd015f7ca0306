// The original packages call providers through node:http, which is what proxy agents, global-agent
// and nock 13 hook into. Node's `fetch` would bypass them all.
import http, { type Agent } from 'node:http';
import https from 'node:https';
import { fieldsOf } from '../../../lib/core/values.js';

/** What the OAuth client passes to `fetch`. */
export interface Call {
  method: string;
  headers: Record<string, string>;
  body: string | undefined;
  signal: AbortSignal;
}

const fetchAtLoad = globalThis.fetch;

/** Returns the parts of a `Response` that the OAuth client reads. It follows no redirects. */
export function send(url: string, call: Call, agent: Agent | undefined): Promise<unknown> {
  if (!agent && isFetchDiverted() && !isHttpDiverted()) return globalThis.fetch(url, call);

  const { method, body, signal } = call;
  const length = body !== undefined && { 'content-length': Buffer.byteLength(body) };
  const options = { method, headers: { ...call.headers, ...length }, signal, agent };
  return new Promise((resolve, reject) => {
    // `request` is looked up now, since those packages replace it.
    const request = (url.startsWith('https:') ? https : http).request(url, options);
    request.on('error', reject).end(body);
    request.on('response', (reply) => {
      const headers = Object.entries(reply.headers).map(([name, value]) => [name, String(value)]);
      // In a promise, so that a header that `Headers` refuses cannot end the process.
      const response = Promise.resolve().then(() => ({
        status: reply.statusCode,
        headers: new Headers(headers),
        body: reply,
      }));
      resolve(response);
    });
  });
}

/** Whether the app has put a proxy, its own certificates or a mock on the global `fetch`. */
function isFetchDiverted(): boolean {
  const dispatcher = fieldsOf(Reflect.get(globalThis, Symbol.for('undici.globalDispatcher.1')));
  const key = Object.getOwnPropertySymbols(dispatcher).find((it) => it.description === 'options');
  const hasOwnConnection = key && fieldsOf(Reflect.get(dispatcher, key)).connect !== undefined;
  const isSpecial = /Proxy|Mock/.test(dispatcher.constructor.name);
  return globalThis.fetch !== fetchAtLoad || isSpecial || hasOwnConnection === true;
}

function isHttpDiverted(): boolean {
  return (
    http.ClientRequest.name !== 'ClientRequest' || https.globalAgent.constructor !== https.Agent
  );
}

import { Agent, request } from 'node:http';

const TIMEOUT_MS = 300_000;
const agent = new Agent({ keepAlive: true });

/** One request, a POST if it has a `form` or `json`. Gives `{ status, location, cookie, text }`. */
export function send(url, { cookie, form, json, origin, from, signal, ...more } = {}) {
  const body = form ? String(new URLSearchParams(form)) : JSON.stringify(json);
  const headers = {
    ...(cookie && { cookie }),
    ...(from && { 'x-forwarded-for': from }),
    ...(form && { 'content-type': 'application/x-www-form-urlencoded' }),
    ...(json && { 'content-type': 'application/json' }),
    ...(origin && { origin, 'sec-fetch-site': 'same-origin' }),
    ...more.headers,
  };
  const options = { method: body ? 'POST' : 'GET', headers, agent, signal, timeout: TIMEOUT_MS };
  return new Promise((resolve, reject) => {
    const outgoing = request(url, options, (reply) => {
      let text = '';
      const { location, 'set-cookie': lines = [] } = reply.headers;
      const cookie = lines.map((line) => line.split(';')[0]).join('; ');
      reply.on('data', (chunk) => (text += chunk)).on('error', reject);
      reply.on('end', () => resolve({ status: reply.statusCode, location, cookie, text }));
    });
    outgoing.on('timeout', () => outgoing.destroy(new Error(`No answer from ${url}`)));
    outgoing.on('error', reject).end(body);
  });
}

/** A figure counts only if the reply names the right user. */
export function checkSignedIn({ status, text }, id) {
  const reply = status === 200 && JSON.parse(text);
  if (reply && String((reply.user ?? reply).id) === String(id)) return;
  throw new Error(`Not signed in as ${id}: ${status} ${text.slice(0, 500)}`);
}

/** Calls `work(index)` `count` times, `concurrency` at once. Gives the results. */
export async function repeat(count, concurrency, work) {
  const results = [];
  let next = 0;
  const worker = async () => {
    for (let index = next++; index < count; index = next++) results[index] = await work(index);
  };
  await Promise.all(Array.from({ length: concurrency }, worker));
  return results;
}

/** Does `work` for each item, ten at once. Gives the server's CPU microseconds for each. */
export async function cpuForEach(server, items, work) {
  const before = await server.cpu();
  await repeat(items.length, 10, (index) => work(items[index]));
  return ((await server.cpu()) - before) / items.length;
}

/** Asks for `/me` once for each `{ id, cookie }`. */
export function cpuPerRequest(server, visitors) {
  return cpuForEach(server, visitors, async ({ id, cookie }) =>
    checkSignedIn(await send(`${server.url}/me`, { cookie }), id),
  );
}

/** Logs in users 0 to `count - 1` at servers/signed-in.js. Gives `{ id, cookie }` for each. */
export function logIn(server, count) {
  return repeat(count, 10, async (user) => {
    const { text, cookie } = await send(`${server.url}/login/${user}`);
    return { id: JSON.parse(text).id, cookie };
  });
}

/** Starts a sign-in at servers/providers.js and approves it. Gives a function that finishes it. */
export async function approve(server, username) {
  const { location, cookie } = await send(`${server.url}/start`);
  const callback = (await send(location, { form: { username } })).location;
  return async () => checkSignedIn(await send(callback, { cookie }), `${username}@mail.example`);
}

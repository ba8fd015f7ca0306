import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { serve } from '../../../support/http.js';

/**
 * A loopback server that answers for a provider's real URLs, which its `fetch` rewrites to it.
 * Each route is `[step, method, url, answer]`, and `answer(call)` gives `[status, body]`. Routes
 * check requests with `expect`: what they throw is reported by `close`, as is a call to any other URL.
 */
export async function startServer(routes, rateLimit = [429, { message: 'Too Many Requests' }]) {
  const complaints = [];
  const failures = new Map();

  function answer(call) {
    const route = routes.find(([, method, url]) => method === call.method && url === call.address);
    expect(route, `a route for ${call.method} ${call.address}`).to.be.an('array');
    const isDiscord = call.url.hostname === 'discord.com';
    const agent = isDiscord ? /^DiscordBot \(https?:\/\/\S+, \d+\)/ : /^passport-signin$/;
    expect(call.headers['user-agent']).to.match(agent);
    const [step, , , reply] = route;
    const failure = failures.get(step);
    failures.delete(step);
    return failure ?? reply(call);
  }

  const server = await serve(async (req, res) => {
    try {
      const [status, body = ''] = await answer(await callOf(req));
      // No Content-Type, since providers get theirs wrong.
      res.writeHead(status).end(typeof body === 'string' ? body : JSON.stringify(body));
    } catch (complaint) {
      complaints.push(complaint);
      res.writeHead(418).end();
    }
  });

  return {
    fetch: (url, init) => fetch(`${server.url}/${url}`, init),
    failNext(how, step) {
      failures.set(
        step,
        { unavailable: [503, '<h1>Back soon</h1>'], rate_limited: rateLimit }[how],
      );
    },
    async close() {
      await server.close();
      if (complaints.length > 0) throw complaints[0];
    },
  };
}

async function callOf(req) {
  const url = new URL(req.url.slice(1));
  const body = await text(req);
  const isForm = req.headers['content-type']?.startsWith('application/x-www-form-urlencoded');
  return {
    method: req.method,
    headers: req.headers,
    url,
    address: url.origin + url.pathname,
    query: Object.fromEntries(url.searchParams),
    body,
    formText: isForm ? body : '',
    form: Object.fromEntries(new URLSearchParams(isForm ? body : '')),
  };
}

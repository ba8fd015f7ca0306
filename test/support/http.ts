import { once } from 'node:events';
import { createServer } from 'node:http';

/** Serves a handler (or an existing server) on a free loopback port. */
export async function serve(handler, { protocol = 'http' } = {}) {
  const server = typeof handler === 'function' ? createServer(handler) : handler;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  return {
    server,
    port,
    url: `${protocol}://127.0.0.1:${port}`,
    async close() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}

/** Closes whatever is handed to the returned function, after each test of the calling suite. */
export function closingAfterEach() {
  const open = [];
  afterEach(async () => {
    for (const thing of open.splice(0).reverse()) await thing.close();
  });
  return (thing) => {
    open.push(thing);
    return thing;
  };
}

/** A browser as far as HTTP goes: a cookie jar for one site, and redirects followed on request. */
export class Visitor {
  cookies = new Map();

  constructor(site, headers = {}) {
    this.site = site;
    this.headers = headers;
  }

  /** Another visitor who holds a copy of this one's cookies. */
  copy(site = this.site) {
    return Object.assign(new Visitor(site, this.headers), { cookies: new Map(this.cookies) });
  }

  /** One request. Gives `{ status, headers, location, url, text, json }`. */
  async request(path, { headers, form, json, ...init } = {}) {
    const url = new URL(path, this.site);
    const ownSite = url.origin === new URL(this.site).origin;
    const cookie = [...this.cookies].map(([name, value]) => `${name}=${value}`).join('; ');
    const response = await fetch(url, {
      redirect: 'manual',
      body: form ? new URLSearchParams(form) : json === undefined ? null : JSON.stringify(json),
      ...init,
      headers: {
        ...(ownSite && cookie && { cookie }),
        ...(ownSite && this.headers),
        ...(json !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
    });
    if (ownSite) response.headers.getSetCookie().forEach((line) => this.keepCookie(line));
    const text = await response.text();
    const isJSON = text && response.headers.get('content-type')?.includes('json');
    return {
      status: response.status,
      headers: response.headers,
      location: response.headers.get('location') ?? undefined,
      url: url.href,
      text,
      json: isJSON ? JSON.parse(text) : undefined,
    };
  }

  get(path, options) {
    return this.request(path, options);
  }

  post(path, options) {
    return this.request(path, { method: 'POST', ...options });
  }

  /** A request and the redirects after it. Gives the last reply. */
  async follow(path, options) {
    let reply = await this.request(path, options);
    for (let hops = 0; reply.location; hops++) {
      if (hops === 10) throw new Error(`Redirect loop at ${reply.url}`);
      reply = await this.get(new URL(reply.location, reply.url), { headers: options?.headers });
    }
    return reply;
  }

  keepCookie(line) {
    const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
    if (value === '' || /expires=[^;]*1970/i.test(line)) this.cookies.delete(name);
    else this.cookies.set(name, value);
  }
}

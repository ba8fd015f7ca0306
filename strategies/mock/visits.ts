// Serves an app on loopback for a moment, and makes requests to it with a cookie jar.
import { once } from 'node:events';
import http, { type IncomingMessage, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { withDeadline } from '../../lib/core/deadline.js';
import { misconfigured } from '../../lib/core/errors.js';

const DEADLINE_MS = 15_000;

export interface Browser {
  /** Gives the reply's status. */
  get(path: string, headers: Record<string, string>): Promise<number>;
  /** The `Cookie` header of its next request. */
  cookie(): string;
}

export async function withBrowser<T>(
  app: RequestListener | Server,
  work: (browser: Browser) => Promise<T>,
): Promise<T> {
  const server = http.createServer(
    typeof app === 'function' ? app : (req, res) => app.emit('request', req, res),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    const silence = (): Error =>
      misconfigured('signedInCookie: the app gave no answer in 15 seconds.');
    return await withDeadline(
      work(browserAt((server.address() as AddressInfo).port)),
      DEADLINE_MS,
      silence,
    );
  } finally {
    server.close().closeAllConnections();
  }
}

function browserAt(port: number): Browser {
  const jar = new Map<string, string>();
  const cookie = (): string => [...jar].map((pair) => pair.join('=')).join('; ');
  return {
    cookie,
    async get(path, given) {
      const headers = { ...given, cookie: [given.cookie, cookie()].filter(Boolean).join('; ') };
      const request = http.get({ host: '127.0.0.1', port, path, headers, agent: false });
      const [reply] = (await once(request, 'response')) as [IncomingMessage];
      // The session may be stored only as the reply ends.
      await once(reply.resume(), 'end');
      for (const line of reply.headers['set-cookie'] ?? []) {
        const [, name = '', value] = /^([^=]*)=([^;]*)/.exec(line) ?? [];
        if (value) jar.set(name, value);
        else jar.delete(name);
      }
      return reply.statusCode!;
    },
  };
}

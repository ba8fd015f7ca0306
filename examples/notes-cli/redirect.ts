// Receives the browser on a free port of this computer, as RFC 8252 describes.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const WAIT_MS = 10 * 60 * 1000;

/** Calls `start` with the redirect URI, and gives the query that comes back with this `state`. */
export async function awaitRedirect(state: string, start: (redirectURI: string) => void) {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const redirectURI = `http://127.0.0.1:${(server.address() as AddressInfo).port}/callback`;
  try {
    const query = await new Promise<URLSearchParams>((resolve, reject) => {
      setTimeout(() => reject(new Error('Nobody signed in within 10 minutes.')), WAIT_MS).unref();
      server.on('request', (req, res) => {
        const params = new URLSearchParams(/^\/callback\?(.*)/.exec(req.url!)?.[1]);
        res.setHeader('Content-Type', 'text/plain; charset=utf-8');
        // Any page or program can call this port, and must not be able to end the wait.
        if (params.get('state') !== state)
          return res.writeHead(400).end('That is not our sign-in.');
        res.once('close', () => resolve(params));
        res.end('You can close this tab, and go back to the terminal.');
      });
      start(redirectURI);
    });
    return { query, redirectURI };
  } finally {
    server.close().closeAllConnections();
  }
}

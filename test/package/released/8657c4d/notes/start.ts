import { once } from 'node:events';
import { createServer } from 'node:http';
import { isIPv6, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { createApp } from './app.js';
import { openDatabase } from './database.js';
import { providersFor } from './providers.js';
import { openSessions } from './sessions.js';
import { isLoopback, type Settings } from './settings.js';

/** Opens what the app needs, and serves it. */
export async function startNotes(settings: Settings) {
  const { host, production, clients } = settings;
  const address = new URL(settings.baseURL ?? `http://${nameOf(host)}`);

  // The mock lets anyone in as anyone, and only a browser on this machine can reach it.
  const needsMock = !production && isLoopback(address.hostname);
  const mock =
    needsMock && !Object.values(clients).every(Boolean)
      ? await (await import('passport-signin/mock')).startMockProvider()
      : undefined;
  const database = openDatabase(join(settings.dataDir, 'notes.db'));
  const sessions = await openSessions(settings);

  // The callback URLs hold the port, which may be known only now.
  const server = createServer();
  await once(server.listen(settings.port, host), 'listening');
  const { port } = server.address() as AddressInfo;
  if (!settings.baseURL) address.port = String(port);
  const url = address.origin;

  const providers = providersFor(clients, mock);
  server.on('request', createApp({ ...database, settings, url, sessions, providers }));

  async function close() {
    server.close();
    server.closeAllConnections();
    await mock?.close();
    sessions.close();
    database.close();
  }
  return { url, port, providers, mock, close };
}

/** What a browser on this machine calls the address that the server listens on. */
function nameOf(host: string): string {
  if (['127.0.0.1', '::1', '0.0.0.0', '::'].includes(host)) return 'localhost';
  return isIPv6(host) ? `[${host}]` : host;
}

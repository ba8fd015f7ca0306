import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { startMockProvider } from 'passport-signin/mock';
import { openAccounts } from './accounts.js';
import { createApp } from './app.js';
import { connect } from './database.js';
import { openMail } from './mail.js';
import { migrate } from './migration.js';
import { openSessions } from './sessions.js';
import type { Settings } from './settings.js';

/** Opens what the app needs, and serves it. */
export async function startNotes(settings: Settings) {
  const { host, hostname, isDevelopment, clients } = settings;
  // It listens first, since every link holds the port, which may be known only then.
  const server = createServer((_req, res) => res.writeHead(503, { 'Retry-After': 1 }).end());
  await once(server.listen(settings.port, host), 'listening').catch(({ code }) => {
    const why = code === 'EADDRINUSE' ? 'is taken' : `cannot be opened on ${host} (${code})`;
    throw new Error(`Port ${settings.port} ${why}. Check HOST, or set PORT to another number.`);
  });
  const { port } = server.address() as AddressInfo;
  const url = settings.baseURL ?? new URL(`http://${hostname}:${port}`).origin;

  const needsMock = isDevelopment && !Object.values(clients).every(Boolean);
  const mock = needsMock ? await startMockProvider() : undefined;
  const mail = await openMail(settings);
  const db = connect(join(settings.dataDir, 'notes.db'));
  const context = await openAccounts(settings, { url, db, mock, sendMail: mail.send });
  await migrate(db, context, settings);
  const sessions = await openSessions(settings);
  server.removeAllListeners('request').on('request', createApp(context, sessions.store));

  async function close() {
    for (const it of [server, mail.inbox]) it?.close().closeAllConnections();
    for (const it of [mock, context.accounts, sessions, db]) await it?.close();
  }
  return { ...context, port, mock, mail, close };
}

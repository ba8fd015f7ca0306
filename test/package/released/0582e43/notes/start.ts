import { once } from 'node:events';
import { createServer } from 'node:http';
import { isIP, isIPv6, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { createApp } from './app.js';
import { openDatabase } from './database.js';
import { openInbox } from './inbox.js';
import { smtpMailer } from './mail.js';
import { providersFor } from './providers.js';
import { openSessions } from './sessions.js';
import { isLoopback, type Settings } from './settings.js';

/** Opens what the app needs, and serves it. */
export async function startNotes(settings: Settings) {
  const { host, production, clients, smtpURL } = settings;
  const address = new URL(settings.baseURL ?? `http://${nameOf(host)}`);

  const database = openDatabase(join(settings.dataDir, 'notes.db'));
  const sessions = await openSessions(settings);

  // The mock and the inbox let anyone in as anyone, and only this machine can reach them.
  const isDevelopment = !production && isLoopback(address.hostname);
  const mock =
    isDevelopment && !Object.values(clients).every(Boolean)
      ? await (await import('passport-signin/mock')).startMockProvider()
      : undefined;
  const from = settings.mailFrom ?? `Notes <notes@${address.hostname}>`;
  const inbox = isDevelopment && !smtpURL ? await openInbox() : undefined;
  const mailer = smtpURL ? smtpMailer(smtpURL, from) : inbox;

  // The callback URLs hold the port, which may be known only now.
  const server = createServer();
  async function close() {
    server.close();
    server.closeAllConnections();
    await mock?.close();
    await mailer?.close();
    sessions.close();
    database.close();
  }
  await once(server.listen(settings.port, host), 'listening').catch(async (error) => {
    await close();
    throw new Error(whyNotListening(error, settings));
  });
  const { port } = server.address() as AddressInfo;
  if (!settings.baseURL) address.port = String(port);
  const url = address.origin;

  const providers = providersFor(clients, mock);
  const passkeys = allowsPasskeys(address, settings) ? database.passkeys : undefined;
  const services = { ...database, settings, url, sessions, providers, mailer, passkeys };
  server.on('request', createApp(services));
  return { url, port, providers, mock, mailer, passkeys, close };
}

/** Browsers want a host name, with HTTPS or on this machine. In production we must be told which. */
function allowsPasskeys({ protocol, hostname }: URL, { production }: Settings): boolean {
  if (protocol === 'http:') return hostname === 'localhost' && !production;
  return !isIP(hostname.replace(/^\[|]$/g, ''));
}

/** What a browser on this machine calls the address that the server listens on. */
function nameOf(host: string): string {
  if (['127.0.0.1', '::1', '0.0.0.0', '::'].includes(host)) return 'localhost';
  return isIPv6(host) ? `[${host}]` : host;
}

function whyNotListening({ code }: NodeJS.ErrnoException, { host, port }: Settings): string {
  if (code === 'EADDRINUSE') {
    return `Port ${port} is taken. Stop the program that uses it, or set PORT to another number.`;
  }
  if (code === 'EACCES') return `Port ${port} is not allowed. Set PORT to a number above 1023.`;
  return `HOST must be an address of this machine, such as 127.0.0.1. ${host} gave ${code}.`;
}

// For development without a mail server: a page that shows what would have been sent.
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import type { Mail, Mailer } from './mail.js';
import { isLoopback } from './settings.js';
import { createSite } from './site.js';

const KEPT = 50;

/** Whoever reads it can sign in as anyone, so it has a port of its own, on this machine only. */
export async function openInbox(): Promise<Mailer> {
  let mails: (Mail & { at: number })[] = [];
  const site = createSite({ secure: false }).get('/', (req, res) => {
    // Another site can point its own name at this address.
    if (!isLoopback(req.hostname)) return res.sendStatus(403);
    res.render('inbox', { mails });
  });
  const server = site.listen(0, '127.0.0.1');
  await once(server, 'listening');

  return {
    inboxURL: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    send(mail) {
      mails = [{ ...mail, at: Date.now() }, ...mails].slice(0, KEPT);
    },
    async close() {
      server.close();
      server.closeAllConnections();
    },
  };
}

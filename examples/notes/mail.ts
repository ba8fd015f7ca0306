import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createTransport } from 'nodemailer';
import type { Mail } from 'passport-signin/accounts';
import { isLoopback, type Settings } from './settings.js';
import { createSite, render } from './site.js';

/** Sends mail by SMTP, or in development shows it on a page. Otherwise mail is off. */
export async function openMail({ smtpURL, mailFrom, isDevelopment }: Settings) {
  const smtp = smtpURL && createTransport(smtpURL, { from: mailFrom });
  if (smtp) return { send: (mail: Mail) => smtp.sendMail(mail) };
  if (!isDevelopment) return {};

  // Whoever reads the inbox can sign in as anyone, so only this machine can reach it.
  const mails: Mail[] = [];
  const site = createSite(false).get('/', (req, res) => {
    if (!isLoopback(req.hostname)) return res.sendStatus(403); // Any site can point its name here.
    res.send(render('inbox', req, { mails: mails.slice(0, 50) }));
  });
  const inbox = site.listen(0, '127.0.0.1');
  await once(inbox, 'listening');
  const inboxURL = `http://127.0.0.1:${(inbox.address() as AddressInfo).port}`;
  return { send: (mail: Mail) => mails.unshift(mail), inbox, inboxURL };
}

// The mails as they arrive, through nodemailer and a real SMTP server on loopback.
import { EventEmitter, on, once } from 'node:events';
import { text as readText } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { expect } from 'chai';
import { createTransport } from 'nodemailer';
import { SMTPServer } from 'smtp-server';
import { closingAfterEach } from '../support/http.js';
import { accountsApps, ADA, BOB, NEW_PASSWORD, PASSWORD, resultOf } from './app.js';

const MARKUP = '<img src=x onerror="alert(1)">&amp;';
const ESCAPED = '&#60;img src=x onerror=&#34;alert(1)&#34;&#62;&#38;amp;';
const HEADERS = ['content-type', 'date', 'from', 'message-id', 'mime-version', 'subject', 'to'];

function partOf(source) {
  const [, head, body] = /^(.*?)\r\n\r\n(.*)$/s.exec(source);
  const lines = head.split(/\r\n(?![ \t])/).map((line) => /^(.*?): ?(.*)$/s.exec(line));
  const headers = lines.map(([, name, value]) => [name.toLowerCase(), value]);
  const encoding = new Map(headers).get('content-transfer-encoding');
  if (encoding === 'base64') return { headers, body: Buffer.from(body, 'base64').toString() };
  if (encoding !== 'quoted-printable') return { headers, body };
  const escaped = body.replaceAll('=\r\n', '').replaceAll('%', '%25').replaceAll('=', '%');
  return { headers, body: decodeURIComponent(escaped) };
}

function parse(source) {
  const { headers, body } = partOf(source);
  const [, boundary] = /boundary="(.*)"/.exec(new Map(headers).get('content-type'));
  const parts = body.split(`--${boundary}`).slice(1, -1);
  const [text, html] = parts.map((part) => partOf(part.trimStart()));
  expect([text, html].map((part) => new Map(part.headers).get('content-type'))).to.eql([
    'text/plain; charset=utf-8',
    'text/html; charset=utf-8',
  ]);
  return { headers, text: text.body, html: html.body };
}

const codeIn = ({ text }) => /^[A-Z]{8}(?=\r?$)/m.exec(text)?.[0];

describe("accounts' mails over SMTP", () => {
  const closing = closingAfterEach();
  const openApp = accountsApps();

  /** `accept(mail)` decides when and how the server answers. `nextMail()` waits for an arrival. */
  async function open(options, accept = () => {}) {
    const arrivals = new EventEmitter();
    const queue = on(arrivals, 'mail');
    const server = new SMTPServer({
      authOptional: true,
      disabledCommands: ['STARTTLS'],
      disableReverseLookup: true,
      closeTimeout: 100,
      async onData(stream, { envelope }, done) {
        const recipients = envelope.rcptTo.map(({ address }) => address);
        const mail = { recipients, ...parse(await readText(stream)) };
        arrivals.emit('mail', mail);
        done(await accept(mail));
      },
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const { port } = server.server.address();
    const transport = createTransport(
      { host: '127.0.0.1', port, pool: true },
      { from: 'notes@example.com' },
    );
    closing({ close: () => (transport.close(), new Promise((done) => server.close(done))) });
    const app = await openApp({ sendMail: (mail) => transport.sendMail(mail), ...options });
    return Object.assign(app, { nextMail: async () => (await queue.next()).value[0] });
  }

  it('carry each code as text and as HTML, and notices without one', async () => {
    const app = await open({ emailCodes: true, name: 'Café Notes' });
    const ada = app.client();
    async function enterCodeFor(path, body) {
      await ada.call(path, body);
      const mail = await app.nextMail();
      expect(mail.recipients).to.eql([body.email]);
      for (const part of [mail.text, mail.html]) expect(part).to.include('Café Notes');
      expect(mail.html).to.include(`>${codeIn(mail)}<`);
      expect(mail.headers.join()).not.to.include(codeIn(mail));
      return resultOf(await ada.call('/email-code', { code: codeIn(mail) }));
    }
    async function expectMailWithoutCode(to, words) {
      const mail = await app.nextMail();
      expect([mail.recipients, codeIn(mail)]).to.eql([[to], undefined]);
      for (const part of [mail.text, mail.html])
        expect(part).to.include(words).and.include(app.url);
    }

    expect(await enterCodeFor('/sign-up', { email: ADA, password: PASSWORD })).to.equal(ADA);
    expect(await enterCodeFor('/email', { email: ADA })).to.equal(ADA);
    expect(await enterCodeFor('/account/email', { email: BOB })).to.equal(BOB);
    await expectMailWithoutCode(ADA, `is now ${BOB}`);
    expect(await enterCodeFor('/forgot-password', { email: BOB })).to.equal('new_password');
    await app.client().call('/sign-up', { email: BOB, password: PASSWORD });
    await expectMailWithoutCode(BOB, 'has an account already');
  });

  it('keep markup as text, in a name, a label, a text and a username', async () => {
    const app = await open({
      name: `name ${MARKUP}`,
      usernames: true,
      providers: [{ name: 'work', label: `label ${MARKUP}`, trustEmail: true }],
      texts: { en: { mailNoticeAdvice: `text ${MARKUP}` } },
    });
    const ada = app.client({ 'user-agent': MARKUP });
    await app.viaProvider(ada, { email: ADA });
    await app.accounts.update(await ada.id(), { username: `username ${MARKUP}` });
    const renamed = await app.nextMail();
    await ada.call('/forgot-password', { email: ADA });
    const hinted = await app.nextMail();
    await ada.call('/account/password', { password: NEW_PASSWORD });
    const changed = await app.nextMail();

    for (const [{ text, html }, word] of [
      [renamed, 'username'],
      [hinted, 'label'],
      [changed, 'name'],
      [changed, 'text'],
    ]) {
      expect(text).to.include(`${word} ${MARKUP}`);
      expect(html).to.include(`${word} ${ESCAPED}`);
      expect(html).not.to.include('<img');
    }
  });

  it('get no header and no recipient from any value', async () => {
    const extra = '\r\nBcc: eve@example.com';
    const subjects = [];
    const app = await open({ texts: { en: { mailSignUpSubject: `Hello${extra}` } } }, (mail) => {
      subjects.push(new Map(mail.headers).get('subject'));
    });
    const signUp = (email) => app.client().call('/sign-up', { email, password: PASSWORD });
    for (const email of [ADA + extra, `${ADA}, ${BOB}`, `"${ADA}" <${BOB}>`, [ADA, BOB]]) {
      expect(resultOf(await signUp(email))).to.equal('invalid_field');
    }
    await signUp(ADA);
    const { recipients, headers } = await app.nextMail();
    expect(recipients).to.eql([ADA]);
    expect(headers.map(([name]) => name)).to.have.members(HEADERS);
    await app.accounts.close();
    expect(subjects).to.eql(['Hello Bcc: eve@example.com']);
  });

  it('never keep a reply waiting', async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const app = await open({}, () => held);
    const ada = app.client();
    await ada.call('/sign-up', { email: ADA, password: PASSWORD });
    await ada.call('/email-code', { code: codeIn(await app.nextMail()) });
    expect(resultOf(await ada.call('/account/password', { password: NEW_PASSWORD }))).to.equal(ADA);
    release();
  });

  it('report a refusal to onEvent, without the code that the server quotes', async () => {
    const app = await open({}, (mail) => new Error(`Looks like spam: ${codeIn(mail)}`));
    const reply = await app.client().call('/sign-up', { email: ADA, password: PASSWORD });
    expect(resultOf(reply)).to.equal('email_code');
    const code = codeIn(await app.nextMail());
    await app.accounts.close();

    const errors = app.events.flatMap(({ error }) => error ?? []);
    expect(errors.map(({ message }) => message).join()).to.include('Looks like spam: [code]');
    const events = app.events.map((event) => ({ ...event, req: undefined }));
    expect(inspect(events, { depth: 10 })).not.to.include(code);
    expect(app.errors).to.eql([]);
  });
});

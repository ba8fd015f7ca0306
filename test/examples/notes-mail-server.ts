import { EventEmitter, once } from 'node:events';
import { text as readText } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';

/** A real SMTP server on loopback, which keeps what it is sent. */
export async function startMailServer() {
  const unread = [];
  const arrivals = new EventEmitter();
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    async onData(stream, { envelope }, done) {
      const to = envelope.rcptTo.map(({ address }) => address).join();
      unread.push({ to, from: envelope.mailFrom.address, ...parse(await readText(stream)) });
      arrivals.emit('mail');
      done();
    },
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  /** Waits for a mail to this address whose text matches, and takes it. */
  async function take(to, pattern) {
    const index = () => unread.findIndex((mail) => mail.to === to && pattern.test(mail.text));
    const signal = AbortSignal.timeout(15_000);
    while (index() < 0) await once(arrivals, 'mail', { signal });
    return unread.splice(index(), 1)[0];
  }

  return {
    url: `smtp://127.0.0.1:${server.server.address().port}`,
    unread,
    take,
    async codeFor(to) {
      const { text } = await take(to, /enter this code/i);
      return /^[A-Z]{8}$/m.exec(text)[0];
    },
    close: () => new Promise((resolve) => server.close(resolve)),
  };
}

function parse(message) {
  const [, head, body] = /^(.*?)\n\n(.*)$/s.exec(message.replaceAll('\r\n', '\n'));
  if (!/quoted-printable/i.test(head)) return { text: body };
  const escaped = body.replaceAll('=\n', '').replaceAll('%', '%25').replaceAll('=', '%');
  return { text: decodeURIComponent(escaped) };
}

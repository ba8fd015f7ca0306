import { createTransport } from 'nodemailer';

export interface Mail {
  to: string;
  subject: string;
  text: string;
}

export interface Mailer {
  /** Returns at once, so that a slow mail server holds up no page. A failure is logged. */
  send(mail: Mail): void;
  /** In development: the page that shows the mail, in place of sending it. */
  inboxURL?: string;
  close(): Promise<unknown>;
}

export function smtpMailer(smtpURL: string, from: string): Mailer {
  const transport = createTransport(smtpURL, { from });
  const underWay = new Set<Promise<unknown>>();
  return {
    send({ to, subject, text }) {
      const sending = transport
        .sendMail({ to: { name: '', address: to }, subject, text })
        .catch((error) => console.error(`Mail was not sent. Check SMTP_URL. ${error.message}`))
        .finally(() => underWay.delete(sending));
      underWay.add(sending);
    },
    close: () => Promise.all(underWay),
  };
}

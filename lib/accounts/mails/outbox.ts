import { toError } from '../../core/errors.js';
import type { Awaitable } from '../../core/values.js';
import { deliver } from '../../factors/email/delivery.js';
import type { Mail } from './mail.js';

/** Sends mails in the background, so that no answer waits for one or shows whether one was sent. */
export class Outbox {
  private readonly underWay = new Set<Promise<void>>();

  constructor(private readonly sendMail: ((mail: Mail) => unknown) | undefined) {}

  /** Writes and sends the mails once `ready` has resolved. */
  post(
    ready: Promise<unknown>,
    write: () => Awaitable<Mail[]>,
    onError: (error: Error) => void,
  ): void {
    const { sendMail } = this;
    if (!sendMail) return;
    const report = (thrown: unknown): void => onError(toError(thrown));
    const send = (mail: Mail): Promise<void> =>
      deliver(mail.code, () => sendMail(mail)).catch(report);
    const work = ready
      .then(write)
      .then(async (mails) => void (await Promise.all(mails.map(send))), report)
      .finally(() => this.underWay.delete(work));
    this.underWay.add(work);
  }

  /** Resolves once every mail so far has been sent or has failed. */
  async drain(): Promise<void> {
    await Promise.all(this.underWay);
  }
}

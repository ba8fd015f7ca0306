import { digestOf } from '../crypto.js';
import type { SignInRequest } from '../hosts/index.js';
import { callable, checkOptions, must, optional } from '../options.js';
import { Refused } from '../refusals.js';
import { isFields } from '../values.js';
import { clientOf, type ClientOptions } from './address.js';
import { BoundedLimiter } from './bounded-limiter.js';
import { limiterOption } from './limiter-option.js';
import { Charge, chargeAll, refundAll, type Limiter } from './limiter.js';

const MINUTE = 60;
const HOUR = 60 * MINUTE;

/** The `throttle` option of `EmailStrategy`. */
export interface EmailThrottleOptions extends ClientOptions {
  /** A rate-limiter-flexible limiter, in place of 3 mails in 15 minutes in this process. */
  perRecipientAndClient?: Limiter | undefined;
  /** A rate-limiter-flexible limiter, in place of 20 mails an hour in this process. */
  perRecipient?: Limiter | undefined;
  /** A rate-limiter-flexible limiter, in place of 30 mails an hour in this process. */
  perClient?: Limiter | undefined;
}

export function mailThrottleOption(value: unknown): EmailThrottleOptions | false {
  if (value === false) return false;
  must(isFields(value), 'must be false or an object');
  return checkOptions<EmailThrottleOptions>('EmailStrategy, in "throttle"', value, {
    perRecipientAndClient: optional(limiterOption),
    perRecipient: optional(limiterOption),
    perClient: optional(limiterOption),
    addressOf: optional(callable<EmailThrottleOptions['addressOf']>),
  });
}

/** Limits the mails that visitors can cause. Every key is a digest, so a store holds no address. */
export class MailThrottle {
  private readonly perRecipientAndClient: Limiter;
  private readonly perRecipient: Limiter;
  private readonly perClient: Limiter;

  constructor(private readonly options: EmailThrottleOptions = {}) {
    this.perRecipientAndClient =
      options.perRecipientAndClient ?? new BoundedLimiter(3, 15 * MINUTE);
    this.perRecipient = options.perRecipient ?? new BoundedLimiter(20, HOUR);
    this.perClient = options.perClient ?? new BoundedLimiter(30, HOUR);
  }

  /** One of the app's own limiters that keeps a count for at least so long, if there is one. */
  limiterLasting(seconds: number): Limiter | undefined {
    const { perRecipient, perClient, perRecipientAndClient } = this.options;
    // To a limiter, 0 seconds means for ever.
    return [perRecipient, perClient, perRecipientAndClient].find(
      (limiter) => limiter && (limiter.duration || Infinity) >= seconds,
    );
  }

  /** Counts a mail, or throws `throttled`. Gives a function that takes the count back. */
  async admit(recipient: string, req: SignInRequest): Promise<() => Promise<void>> {
    const client = await clientOf(req, this.options.addressOf);
    // The recipient's count comes last, so that a client who is over a limit never touches it.
    const charges = [
      new Charge(this.perClient, digestOf(['mails for', client])),
      new Charge(this.perRecipientAndClient, digestOf(['mails to, for', recipient, client])),
      new Charge(this.perRecipient, digestOf(['mails to', recipient])),
    ];
    const refusal = await chargeAll(charges);
    if (refusal) throw new Refused('throttled', { retryAfter: refusal.retryAfter });
    return () => refundAll(charges);
  }
}

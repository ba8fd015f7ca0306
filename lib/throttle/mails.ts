import { digestOf } from '../core/crypto.js';
import { callable, checkOptions, must, optional } from '../core/options.js';
import { Refused } from '../core/refusals.js';
import { isFields } from '../core/values.js';
import type { SignInRequest } from '../hosts/index.js';
import { clientOf, type ClientOptions } from './address.js';
import { BoundedLimiter } from './bounded-limiter.js';
import { answerOf, Charge, chargeAll, refundAll, type Limiter } from './limiter.js';
import { limiterOption } from './limiter-option.js';

const MINUTE = 60;
const HOUR = 60 * MINUTE;

/**
 * The `throttle` option of `EmailStrategy`. A client is an IP address. A request over a limit fails
 * with `throttled` and is not counted, but a mail that `send` could not deliver is. The defaults
 * allow 100 guesses an hour at one address, among 25.6 billion codes. Each default count holds
 * 50,000 entries in memory, and a restart clears it.
 *
 * With several servers, give limiters from rate-limiter-flexible that they all share. A code's
 * tries and its use are counted in the `singleUse` limiter of `setUpSignIn`, or else in one of
 * these that has a `duration` of at least 600. If a limiter fails or takes over 2 seconds, the
 * request ends in an error.
 */
export interface EmailThrottleOptions extends ClientOptions {
  /** Limits the mails to one address that one client asks for. Default: 3 in 15 minutes. */
  perRecipientAndClient?: Limiter | undefined;
  /** Limits the mails to one address, whoever asks for them. Default: 20 an hour. */
  perRecipient?: Limiter | undefined;
  /** Limits the mails that one client asks for. Default: 30 an hour. */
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

/** Limits the mails that visitors can cause. Its keys are hashes, so no store holds an address. */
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

  /**
   * Returns one of the app's own limiters that keeps its counts for at least this long, if any
   * does.
   */
  limiterLasting(seconds: number): Limiter | undefined {
    const { perRecipient, perClient, perRecipientAndClient } = this.options;
    // To a limiter, 0 seconds means for ever.
    return [perRecipient, perClient, perRecipientAndClient].find(
      (limiter) => limiter && (limiter.duration || Infinity) >= seconds,
    );
  }

  /** Counts a mail, or throws `throttled`. Returns a function that undoes the count. */
  async consume(recipient: string, req: SignInRequest): Promise<() => Promise<void>> {
    const client = await clientOf(req, this.options.addressOf);
    // The recipient is counted last, so that a client who is over a limit cannot use up the
    // recipient's mails.
    const charges = [
      new Charge(this.perClient, digestOf(['mails for', client])),
      new Charge(this.perRecipientAndClient, pairKeyOf(recipient, client)),
      new Charge(this.perRecipient, digestOf(['mails to', recipient])),
    ];
    const refusal = await chargeAll(charges);
    if (refusal) throw new Refused('throttled', { retryAfter: refusal.retryAfter });
    return () => refundAll(charges);
  }

  /** Takes back one of this client's mails to the recipient, since its code was entered. */
  async forgive(recipient: string, req: SignInRequest): Promise<void> {
    const limiter = this.perRecipientAndClient;
    const key = pairKeyOf(recipient, await clientOf(req, this.options.addressOf));
    if ((await answerOf(() => limiter.get(key)))?.consumedPoints) {
      await answerOf(() => limiter.reward(key, 1));
    }
  }
}

function pairKeyOf(recipient: string, client: string): string {
  return digestOf(['mails to, for', recipient, client]);
}

// The options of `EmailStrategy`, and the arguments of its `send` and verify functions.
import type { Request } from 'express';
import {
  absoluteURL,
  callable,
  checkOptions,
  optional,
  protective,
  secretKey,
  secretKeys,
} from '../../lib/core/options.js';
import { mailThrottleOption, type EmailThrottleOptions } from '../../lib/throttle/mails.js';
import type { Identity } from './identity.js';

/** What `send` is to put in a mail. */
export interface EmailToSend {
  /** One plain address, in lower case. */
  to: string;
  /**
   * Eight capital letters. They work once, for 10 minutes and 5 tries, in the browser that asked
   * for them. Letter case, spaces and dashes are ignored. A new mail cancels the last code of that
   * browser.
   */
  code: string;
  /** `callbackURL`, with the code in its query. */
  url: string;
  /**
   * It is `link` if a signed-in user is adding this address to their account, and otherwise
   * `sign-in`.
   */
  purpose: 'sign-in' | 'link';
  /** The framework's request, which may have been answered already. It is not enumerable. */
  req: Request;
}

/**
 * The proved address, as verify gets it. Find the user by `key`, such as `email:ada@example.com`. A
 * key has at most 260 characters. Compare it with `=`, and never with `LIKE`.
 */
export interface EmailIdentity extends Identity {
  /**
   * Where to send mail. It stays readable with `pseudonymSecret`. It is trimmed and in lower case,
   * and its domain is in punycode. Dots and `+tags` are kept, so they make another address.
   *
   * Only one plain address of up to 254 characters is accepted, with at most 64 before the `@`. A
   * list, a display name, quotes, `%`, `!` and `=?` are refused, because the code could reach
   * someone else. So is a domain that has no dot or is an IP address. The part before the `@` must
   * be ASCII, because many databases would take `é` for `e`.
   */
  address: string;
}

/** The options of `EmailStrategy`. */
export interface EmailOptions {
  /**
   * A secret of 32 bytes or more, with which the codes are hashed. To replace it, give a list with
   * the new one first. With several servers, first add it last on all of them. You can
   * drop the old one after 10 minutes.
   */
  secret: string | Uint8Array | readonly (string | Uint8Array)[];
  /**
   * The absolute URL of your page with the form for the code. Visitors must start on the same host
   * name, or their cookie will not reach that page.
   */
  callbackURL: string;
  /**
   * Sends the mail. What it returns is ignored, so throw or reject if it fails. A failure, or no
   * answer in 30 seconds, goes to `onEvent` as an error that does not contain the code.
   *
   * The reply does not wait for it, so that its timing reveals nothing about the address. If you
   * mail only the addresses that you know, decide that here, and avoid slow synchronous work.
   */
  send: (mail: EmailToSend) => unknown;
  /**
   * Your own limits on mails. With `false`, each code still has 5 tries, but nothing limits the
   * number of codes. By default each process counts in its own memory.
   */
  throttle?: EmailThrottleOptions | false | undefined;
  /**
   * A secret of 32 bytes or more. With it, `id` and `key` hold a keyed hash in place of the
   * address, so you need not store addresses. Never change it, or no stored key will match. By
   * default they hold the address.
   */
  pseudonymSecret?: string | Uint8Array;
}

export interface EmailSettings extends EmailOptions {
  secret: Uint8Array[];
}

export function emailSettingsFrom(options: unknown): Readonly<EmailSettings> {
  return checkOptions<EmailSettings>('EmailStrategy', options, {
    secret: secretKeys,
    callbackURL: absoluteURL,
    send: callable,
    throttle: optional(mailThrottleOption),
    pseudonymSecret: protective(secretKey),
  });
}

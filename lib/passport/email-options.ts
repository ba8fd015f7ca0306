// What an app gives to `EmailStrategy`, and what its functions get back.
import type { Request } from 'express';
import {
  absoluteURL,
  callable,
  checkOptions,
  optional,
  protective,
  secretKey,
  secretKeys,
} from '../options.js';
import { mailThrottleOption, type EmailThrottleOptions } from '../throttle/mails.js';
import type { Identity } from './identity.js';

/** What `send` is to put in a mail. */
export interface EmailToSend {
  /** One plain address, in lower case. */
  to: string;
  /** Eight capital letters. They work for 10 minutes, in the browser that asked for them. */
  code: string;
  /** `callbackURL`, with the code in its query. */
  url: string;
  /** `link` if a user who is signed in is adding this address to their account. */
  purpose: 'sign-in' | 'link';
  /** The host's request, which may have been answered already. Not enumerable. */
  req: Request;
}

/** Whose address was proved, as verify gets it. Find the user by `key`. */
export interface EmailIdentity extends Identity {
  /** The address, in lower case and with its domain in punycode. It is never a pseudonym. */
  address: string;
}

/** The options of `EmailStrategy`. */
export interface EmailOptions {
  /** 32 bytes or more, for the codes' hashes. In a list, the first hashes and all of them check. */
  secret: string | Uint8Array | readonly (string | Uint8Array)[];
  /** The absolute URL of your page with the form for the code. */
  callbackURL: string;
  /** Sends the mail, and throws or rejects if it cannot. The reply does not wait for it. */
  send: (mail: EmailToSend) => unknown;
  /** Other limits on mails or shared counts, or `false` for no limit. */
  throttle?: EmailThrottleOptions | false | undefined;
  /** 32 bytes or more. Replaces the address in `id` and `key` by a keyed digest. */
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

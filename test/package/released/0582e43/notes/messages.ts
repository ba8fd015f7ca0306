import type { Request } from 'express';
import { failureOf, type AnyFailure, type AnyFailureCode } from 'passport-signin';

/** Where this app prefers its own words to the library's. */
const FAILURES: Partial<Record<AnyFailureCode, string>> = {
  access_denied: 'Sign-in was cancelled, and nothing has changed.',
  busy: 'We are very busy. Try again in a moment.',
  reauthentication_required: 'To make this change, sign in again first.',
  cross_site: 'Requests from other sites are not accepted.',
};

const ENTER_PASSWORD = 'Enter your username and password.';
const ENTER_ADDRESS = 'Enter one e-mail address, such as name@example.com.';

/** What `missing_credentials` means on each page. */
const MISSING: Record<string, string> = {
  '/login': ENTER_PASSWORD,
  '/auth/login': ENTER_PASSWORD,
  '/login/email': ENTER_ADDRESS,
  '/login/forgot': ENTER_ADDRESS,
  '/profile/email': ENTER_ADDRESS,
};

const REFUSALS = {
  bad_username: [400, 'A username has 1 to 100 characters, none of them invisible.'],
  bad_password: [400, 'A password has 8 to 256 characters.'],
  bad_note: [400, 'A note has 1 to 5,000 characters.'],
  bad_request: [400, 'That request could not be read.'],
  session_ended: [401, 'You were signed out, so that was not saved. Sign in, and try again.'],
  not_found: [404, 'There is no such page.'],
  unknown_address: [404, 'No account has that address. Try another, or sign in another way.'],
  no_passkey: [404, 'That passkey was removed already.'],
  no_authenticator: [409, 'Recovery codes come with an authenticator app. Set one up first.'],
  address_taken: [409, 'That address belongs to another account, so nothing has changed.'],
  username_taken: [409, 'That username is taken.'],
  linked_elsewhere: [409, 'That account already belongs to another user, so it was not linked.'],
  already_linked: [409, 'You have linked an account of that provider. Unlink it first.'],
  last_way_in: [409, 'That is your only way to sign in. Add another one first.'],
  too_large: [413, 'That is more than we can take in one request.'],
  json_required: [415, 'Send JSON, with the header Content-Type: application/json.'],
  server_error: [500, 'Something went wrong on our side. Try again in a moment.'],
  provider_down: [502, 'The sign-in provider is not answering properly. Try again in a moment.'],
} satisfies Record<string, [status: number, message: string]>;

const CONFIRMATIONS = {
  signed_out: 'You are signed out.',
  signed_out_everywhere: 'You are signed out everywhere.',
};

/** A "no" of this app's own, whose message is for the visitor. */
export class Refusal extends Error {
  readonly status: number;

  constructor(
    readonly code: keyof typeof REFUSALS,
    message?: string,
  ) {
    super(message ?? REFUSALS[code][1]);
    this.status = REFUSALS[code][0];
  }
}

export function wordsFor(req: Request, { code, message }: AnyFailure): string {
  const page = req.originalUrl.split('?')[0]!;
  return (code === 'missing_credentials' ? MISSING[page] : FAILURES[code]) ?? message;
}

/** A page's `?failure=` and `?notice=` are codes, so no link can put words of its own on it. */
export function noticesFor(req: Request): { problem?: string; confirmation?: string } {
  const failure = failureOf(req);
  // That one is a step on the way, and nothing has gone wrong.
  if (failure?.code === 'second_factor_required') return {};
  if (failure) return { problem: wordsFor(req, failure) };
  const { notice } = req.query;
  return {
    problem: Object.entries(REFUSALS).find(([code]) => code === notice)?.[1][1],
    confirmation: Object.entries(CONFIRMATIONS).find(([code]) => code === notice)?.[1],
  };
}

import type { Request } from 'express';
import { failureOf, type AnyFailure, type AnyFailureCode } from 'passport-signin';

declare module 'express-session' {
  interface SessionData {
    /** What the profile page is to confirm. */
    change: Change;
  }
}

/** Where this app prefers its own words to the library's. */
const FAILURES: Partial<Record<AnyFailureCode, string>> = {
  access_denied: 'Sign-in was cancelled, and nothing has changed.',
  missing_credentials: 'Enter your username and password.',
  busy: 'We are very busy. Try again in a moment.',
  reauthentication_required: 'To make this change, sign in again first.',
  cross_site: 'Requests from other sites are not accepted.',
};

const REFUSALS = {
  bad_username: [400, 'A username has 1 to 100 characters, none of them invisible.'],
  bad_password: [400, 'A password has 8 to 256 characters.'],
  bad_note: [400, 'A note has 1 to 5,000 characters.'],
  bad_request: [400, 'That request could not be read.'],
  session_ended: [401, 'You were signed out, so that was not saved. Sign in, and try again.'],
  not_found: [404, 'There is no such page.'],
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

export const CHANGES = {
  linked: 'An account was linked.',
  unlinked: 'An account was unlinked.',
  password_saved: 'A new password was saved.',
};
export type Change = keyof typeof CHANGES;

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

export const wordsFor = ({ code, message }: AnyFailure) => FAILURES[code] ?? message;

/** A page's `?failure=` and `?notice=` are codes, so no link can put words of its own on it. */
export function noticesFor(req: Request): { problem?: string; confirmation?: string } {
  const failure = failureOf(req);
  if (failure) return { problem: wordsFor(failure) };
  const { notice } = req.query;
  return {
    problem: Object.entries(REFUSALS).find(([code]) => code === notice)?.[1][1],
    confirmation: Object.entries(CONFIRMATIONS).find(([code]) => code === notice)?.[1],
  };
}

import type { FailureCode } from 'passport-signin';

type Words = [status: number, message: string];

const START_AGAIN: Words = [401, 'That sign-in could not be confirmed. Please try again.'];

/** The library's failures, in this app's words. */
const FAILURES: Record<FailureCode, Words> = {
  access_denied: [401, 'Sign-in was cancelled, and nothing has changed.'],
  session_lost: [401, 'Your browser did not keep our cookie. Allow cookies, and try again.'],
  state_mismatch: [401, 'That sign-in has expired or was already used. Please try again.'],
  issuer_mismatch: START_AGAIN,
  code_rejected: START_AGAIN,
  token_invalid: START_AGAIN,
  not_allowed: [403, 'That account may not sign in here.'],
  missing_credentials: [400, 'Enter your username and password.'],
  bad_credentials: [401, 'Wrong username or password.'],
  throttled: [429, 'Too many attempts. Wait a while, and try again.'],
  busy: [503, 'We are very busy. Try again in a moment.'],
  not_signed_in: [401, 'Sign in to continue.'],
  reauthentication_required: [401, 'To make this change, sign in again first.'],
};

const REFUSALS = {
  ...FAILURES,
  bad_username: [400, 'A username has 1 to 100 characters, none of them invisible.'],
  bad_password: [400, 'A password has 8 to 256 characters.'],
  bad_note: [400, 'A note has 1 to 5,000 characters.'],
  bad_request: [400, 'That request could not be read.'],
  form_expired: [403, 'That form has expired. Go back, reload the page, and try again.'],
  cross_site: [403, 'Requests from other sites are not accepted.'],
  not_found: [404, 'There is no such page.'],
  username_taken: [409, 'That username is taken.'],
  linked_elsewhere: [409, 'That account already belongs to another user, so it was not linked.'],
  already_linked: [409, 'You have linked an account of that provider. Unlink it first.'],
  last_way_in: [409, 'That is your only way to sign in. Add another one first.'],
  too_large: [413, 'That is more than we can take in one request.'],
  json_required: [415, 'Send JSON, with the header Content-Type: application/json.'],
  server_error: [500, 'Something went wrong on our side. Try again in a moment.'],
  provider_down: [502, 'The sign-in provider is not answering properly. Try again in a moment.'],
} satisfies Record<string, Words>;

const CONFIRMATIONS = {
  signed_out: 'You are signed out.',
  signed_out_everywhere: 'You are signed out everywhere.',
  linked: 'The account is linked. You can now sign in with it.',
  unlinked: 'The account is unlinked, and your other sessions have ended.',
  password_saved: 'Your password is saved, and your other sessions have ended.',
};

/** A "no" whose message is for the visitor. */
export class Refusal extends Error {
  readonly status: number;

  constructor(readonly code: keyof typeof REFUSALS) {
    super(REFUSALS[code][1]);
    this.status = REFUSALS[code][0];
  }
}

/** A page's `?notice=` is a code, so no link can put words of its own on the page. */
export function noticeFor(code: unknown): { problem?: string; confirmation?: string } {
  return {
    problem: Object.entries(REFUSALS).find(([it]) => it === code)?.[1][1],
    confirmation: Object.entries(CONFIRMATIONS).find(([it]) => it === code)?.[1],
  };
}

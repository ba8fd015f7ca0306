// Adapts passport-oauth2's verify signatures to the library's own.
import type { Profile as PassportProfile } from 'passport';
import type { SignInError } from '../../../lib/core/errors.js';
import { Refused } from '../../../lib/core/refusals.js';
import { fieldsOf } from '../../../lib/core/values.js';
import type { Done, Verify } from '../../../lib/core/verify.js';
import type { Identity } from '../../base/identity.js';

/** What all three profiles have. */
export interface Profile extends PassportProfile {
  /** The provider's reply, as text. */
  _raw: string;
  /** The provider's reply, parsed. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- apps read it without checks
  _json: Record<string, any>;
}

/** The token endpoint's reply, without the refresh token. */
export interface TokenParams {
  access_token: string;
  token_type: string;
  scope: string;
  /** The access token's lifetime in seconds. GitHub sends it as a string. */
  expires_in: number;
  /** The ID token as the provider sent it. It has not been verified. */
  id_token?: string;
  [name: string]: unknown;
}

/**
 * Verify's last argument. Call it as `done(error)`, `done(null, user)` or `done(null, false,
 * info)`.
 */
export type VerifyCallback = Done;

/** Carries the app's own `info` to Passport. Otherwise the library's failure would replace it. */
export class Refusal extends Error {
  constructor(
    readonly info: unknown,
    /** The failure that `setUpSignIn` and `failureOf` report. */
    readonly failure: SignInError = new Refused('not_allowed'),
    /** Passport's default is 401. */
    readonly status?: number,
  ) {
    super('The app refused the sign-in.');
  }
}

export function adaptVerify(
  verify: (...args: unknown[]) => unknown,
  passReqToCallback = false,
): Verify<Identity> {
  // Nest's wrapper declares no parameters, unless it is given a `callbackArity`.
  const wantsParams = verify.length === (passReqToCallback ? 6 : 5);

  const adapted: Verify<Identity> = (identity, done) => {
    const { tokenReply, profile, error } = fieldsOf(identity.profile?.raw);
    if (error) return done(error);
    const { refresh_token, ...params } = fieldsOf(tokenReply);
    const answer: VerifyCallback = (error, user, info) =>
      error || user ? done(error, user, info) : done(new Refusal(info));
    return verify(
      ...(passReqToCallback ? [identity.req] : []),
      params.access_token,
      refresh_token,
      ...(wantsParams ? [params] : []),
      profile,
      answer,
    );
  };
  // The library reads a function's length and prototype to tell whether it will call `done`. A
  // test's mock function may not. So the wrapper copies both.
  const namesDone = verify.length >= (passReqToCallback ? 5 : 4);
  Object.setPrototypeOf(adapted, verify);
  return Object.defineProperty(adapted, 'length', { value: namesDone ? 2 : 0 });
}

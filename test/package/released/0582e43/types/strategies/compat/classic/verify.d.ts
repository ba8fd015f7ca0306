import type { Profile as PassportProfile } from 'passport';
import type { SignInError } from '../../../lib/errors.js';
import type { Identity } from '../../../lib/passport/identity.js';
import type { Done, Verify } from '../../../lib/verify.js';
/** What all three profiles have. */
export interface Profile extends PassportProfile {
    /** The provider's reply, as text. */
    _raw: string;
    /** The provider's reply, parsed. */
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
export declare class Refusal extends Error {
    readonly info: unknown;
    /** The failure that `setUpSignIn` and `failureOf` report. */
    readonly failure: SignInError;
    /** Passport's default is 401. */
    readonly status?: number | undefined;
    constructor(info: unknown, 
    /** The failure that `setUpSignIn` and `failureOf` report. */
    failure?: SignInError, 
    /** Passport's default is 401. */
    status?: number | undefined);
}
export declare function adaptVerify(verify: (...args: unknown[]) => unknown, passReqToCallback?: boolean): Verify<Identity>;

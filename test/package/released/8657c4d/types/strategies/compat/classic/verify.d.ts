import type { Profile as PassportProfile } from 'passport';
import type { Identity } from '../../../lib/passport/identity.js';
import type { Done, Verify } from '../../../lib/passport/verify.js';
/** What all three profiles have. */
export interface Profile extends PassportProfile {
    /** The provider's reply. */
    _raw: string;
    /** The same, parsed. */
    _json: Record<string, any>;
}
/** The token endpoint's reply, less the refresh token. */
export interface TokenParams {
    access_token: string;
    token_type: string;
    scope: string;
    /** GitHub's is a string. */
    expires_in: number;
    /** As the provider sent it, unchecked. */
    id_token?: string;
    [name: string]: unknown;
}
/** Verify's last argument: it takes an error, a user, or `false` and why. */
export type VerifyCallback = Done;
/** Carries `done(null, false, info)` past the engine, which would put a failure in its place. */
export declare class Refusal extends Error {
    readonly info: unknown;
    constructor(info: unknown);
}
export declare function adaptVerify(verify: (...args: unknown[]) => unknown, passReqToCallback?: boolean): Verify<Identity>;

import { type SignInRequest } from '../lib/passport/request.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
import { type Verify } from '../lib/passport/verify.js';
import { type AccountOptions } from '../lib/password/accounts.js';
import { type CredentialFields } from '../lib/password/credentials.js';
import { type ThrottleOptions } from '../lib/password/throttle.js';
/** The options of `LocalStrategy`. */
export interface LocalOptions<User = Express.User> extends AccountOptions<User>, CredentialFields {
    /** Other limits or shared counts, or `false` for no throttling. */
    throttle?: ThrottleOptions | false | undefined;
    /** Replaces the name `local`. */
    name?: string | undefined;
}
interface LocalRouteOptions extends RouteOptions {
    badRequestMessage?: string | undefined;
}
declare module 'passport' {
    interface AuthenticateOptions {
        /** Replaces the message of `missing_credentials`. */
        badRequestMessage?: string | undefined;
    }
}
/** Sign-in by username and password. The optional verify gets the user whose password matched. */
export declare class LocalStrategy<User extends object = Express.User> extends SignInStrategy {
    private readonly credentialFields;
    private readonly passwordAccounts;
    private readonly passwordThrottle;
    constructor(options: LocalOptions<User>);
    constructor(options: LocalOptions<User>, verify: Verify<User>);
    /** Clears a name's failed attempts, from every address. Call it when its password is reset. */
    resetThrottle(username: string): Promise<void>;
    protected decide(req: SignInRequest, options: LocalRouteOptions): Promise<Outcome>;
}
export {};

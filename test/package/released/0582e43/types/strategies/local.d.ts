import { type SignInRequest } from '../lib/hosts/index.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
import { type AccountOptions } from '../lib/password/accounts.js';
import { type CredentialFields } from '../lib/password/credentials.js';
import { type ThrottleOptions } from '../lib/throttle/passwords.js';
import type { Awaitable } from '../lib/values.js';
import { type Verify } from '../lib/verify.js';
/** The options of `LocalStrategy`. */
export interface LocalOptions<User = Express.User> extends AccountOptions<User>, CredentialFields {
    /**
     * Your own limits or shared counts, or `false` for no throttling. Default: 10 failures in 15
     * minutes for each name and address, and 100 an hour for each name.
     */
    throttle?: ThrottleOptions | false | undefined;
    /**
     * For an app in which each tenant, such as a company, has its own usernames. Return the tenant as
     * a string, which `findUser` gets as its second argument. Each tenant's names are throttled
     * separately. By default there are no tenants.
     */
    tenantOf?(this: void, req: SignInRequest): Awaitable<string>;
    /** The name to give to `passport.authenticate`. Default: `local`. */
    name?: string | undefined;
}
interface LocalRouteOptions extends RouteOptions {
    badRequestMessage?: string | undefined;
}
declare module 'passport' {
    interface AuthenticateOptions {
        /** The message for the failure `missing_credentials`. Default: the library's own. */
        badRequestMessage?: string | undefined;
    }
}
/**
 * Signs users in by username and password. The optional verify function gets the user whose
 * password matched, and can refuse by returning `false`. In Nest, `validate(user)` takes its place.
 *
 * A failure takes the same hashing work whether or not the user exists. The time that your
 * `findUser` and `hashOf` take can still show the difference.
 */
export declare class LocalStrategy<User extends object = Express.User> extends SignInStrategy {
    private readonly passwordOptions;
    private readonly passwordAccounts;
    private readonly passwordThrottle;
    constructor(options: LocalOptions<User>);
    constructor(options: LocalOptions<User>, verify: Verify<User>);
    /**
     * Clears an account's failed attempts, from every address. Call it after you store a new
     * password. With `tenantOf`, give the tenant too. It reaches other processes only through shared
     * limiters.
     *
     * Similar names, such as `Ada` and `ada`, share their counts. This unlocks only the account that
     * `findUser` returns, or all of them if it returns nobody.
     */
    resetThrottle(username: string, tenant?: string): Promise<void>;
    protected decide(req: SignInRequest, options: LocalRouteOptions): Promise<Outcome>;
}
export {};

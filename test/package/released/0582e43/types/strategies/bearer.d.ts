import { type SignInRequest } from '../lib/hosts/index.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
import { type UserTokens } from '../lib/tokens/user-tokens.js';
import { type UserId } from '../lib/users.js';
import { type Awaitable } from '../lib/values.js';
/** The options of `BearerStrategy`. */
export interface BearerOptions<User = Express.User, Id extends UserId = UserId> {
    /** The object that `userTokens` returned. */
    tokens: Pick<UserTokens<Id>, 'verify'>;
    /** Returns the user with this ID. If it returns nothing, the token is refused. */
    findUser: (id: Id) => Awaitable<User | false | null | undefined>;
    /** The realm in the `WWW-Authenticate` header. Default: `api`. */
    realm?: string | undefined;
    /** The name to give `passport.authenticate`. Default: `bearer`. */
    name?: string | undefined;
}
/**
 * Admits API clients by the token in their `Authorization: Bearer` header. It never reads the
 * query, the body or a cookie. A failure has status 401 and a `WWW-Authenticate` header, which a
 * custom callback gets as a string. Its `error` is `invalid_token` for a bad token or an unknown
 * user, and `insufficient_user_authentication` for a token that is older than the route's `maxAge`.
 * A token becomes a session login only on a route with `session: true`. Under `setUpSignIn`, such a
 * login never counts as recent. Without `setUpSignIn` it does, so give that route a `maxAge` too.
 */
export declare class BearerStrategy<User extends object = Express.User, Id extends UserId = any> extends SignInStrategy {
    private readonly bearerOptions;
    constructor(options: BearerOptions<User, Id>);
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    /**
     * Fails with a challenge (RFC 6750, 3). Passport puts it in the header only if it is a string.
     */
    private challenge;
}

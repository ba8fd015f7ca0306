import type { SignInRequest } from '../lib/passport/request.js';
import type { RouteOptions } from '../lib/passport/route-options.js';
import { SignInStrategy, type Outcome } from '../lib/passport/strategy.js';
import type { UserId } from '../lib/session/user-id-sessions.js';
import { type UserTokens } from '../lib/tokens/user-tokens.js';
import { type Awaitable } from '../lib/values.js';
/** The options of `BearerStrategy`. */
export interface BearerOptions<User = Express.User, Id extends UserId = UserId> {
    /** What `userTokens` gave. */
    tokens: Pick<UserTokens<Id>, 'verify'>;
    /** The user with this ID, or nothing, which refuses the token. */
    findUser: (id: Id) => Awaitable<User | false | null | undefined>;
    /** The realm that challenges name. Default: `api`. */
    realm?: string | undefined;
    /** Replaces the name `bearer`. */
    name?: string | undefined;
}
/** Admits API clients by the token in their `Authorization: Bearer` header. */
export declare class BearerStrategy<User extends object = Express.User, Id extends UserId = any> extends SignInStrategy {
    private readonly bearerOptions;
    constructor(options: BearerOptions<User, Id>);
    protected decide(req: SignInRequest, options: RouteOptions): Promise<Outcome>;
    /** RFC 6750, 3. A string, since only that reaches `WWW-Authenticate`. */
    private challenge;
}

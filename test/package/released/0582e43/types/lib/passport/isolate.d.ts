import type passportTypes from 'passport';
import { type SignInRequest } from '../hosts/index.js';
/** What `isolate` adds to a Passport. */
export interface Isolated<Name extends string = string, User = Express.User> {
    /** Signs the user in to this Passport alone. Use it instead of `req.login`. */
    signIn(req: SignInRequest, user: User): Promise<void>;
    /** Ends this Passport's login alone. Use it instead of `req.logout`. */
    signOut(req: SignInRequest): Promise<void>;
    /** Returns this Passport's user, which is `req[name]` with a type. */
    userOf(req: SignInRequest): User | undefined;
    /** The request property that holds this instance's user. */
    readonly userProperty: Name;
}
/**
 * Makes a `new Passport()` independent of the app's own, and returns it. Its user is `req[name]`,
 * and neither side's login or logout changes the other's user. They still share the session ID,
 * which changes at either side's login or logout, and `req.session.destroy()` ends both logins.
 *
 * Call it before `setUpSignIn`. Each isolated Passport needs a name of its own, and not one that
 * requests already use, such as `user`. It does not work with koa-passport or @fastify/passport.
 */
export declare function isolate<User = Express.User, const Name extends string = string, Instance extends passportTypes.Authenticator = passportTypes.Authenticator>(passport: Instance, name: Name): Instance & Isolated<Name, User>;

import type passportTypes from 'passport';
import { type SignInRequest } from './request.js';
/** What `isolate` adds to a Passport. */
export interface Isolated<Name extends string = string, User = Express.User> {
    /** Logs the user in to this instance alone, in place of `req.login`. */
    signIn(req: SignInRequest, user: User): Promise<void>;
    /** Ends this instance's login alone, in place of `req.logout`. */
    signOut(req: SignInRequest): Promise<void>;
    /** This instance's user: `req[name]`, with a type. */
    userOf(req: SignInRequest): User | undefined;
    /** The request property that holds this instance's user. */
    readonly userProperty: Name;
}
/**
 * Makes a `new Passport()` independent of the host's, and returns it. Its user is `req[name]`, and
 * neither side's login or logout changes the other's user.
 */
export declare function isolate<User = Express.User, const Name extends string = string, Instance extends passportTypes.Authenticator = passportTypes.Authenticator>(passport: Instance, name: Name): Instance & Isolated<Name, User>;

import { type SignInRequest } from '../hosts/index.js';
import { type UserId } from '../users.js';
import { type SignInOptions } from './sign-in-options.js';
import { type SignOutOptions } from './sign-out.js';
/** When and how the request's user signed in. */
export interface Login {
    /** When they last proved who they are. If that is not known, it is the start of 1970. */
    at: Date;
    /** The registered names of the strategies that they used, such as `['local', 'totp']`. */
    methods: string[];
}
/** What `setUpSignIn` adds to a Passport. On Koa, give each method the context as `req`. */
export interface SignIn<User = Express.User> {
    /**
     * Returns the signed-in user, or `undefined`. It is `req.user`, with the type that `findUser`
     * returns.
     */
    userOf(req: SignInRequest): User | undefined;
    /**
     * Signs the user in from your own code, as after a sign-up. It rejects with the code
     * `not_allowed` if `mayEnter` refuses them, and with `second_factor_required` if they must give a
     * second factor. Call `sendFailure` to answer either. The only way round the second factor is
     * `skipSecondFactor: true` (default: false).
     *
     * If the session belongs to this user already, it takes their new stamp and keeps the login's
     * time and methods. So after a change of password this browser stays signed in, but does not
     * count as a recent login.
     */
    signIn(req: SignInRequest, user: User, options?: {
        skipSecondFactor?: boolean | undefined;
    }): Promise<void>;
    /**
     * Ends the login and any sign-in that is under way. It drops the session's other data too, unless
     * this Passport is isolated. The stored login has ended when the promise resolves. It is harmless
     * to call it twice.
     */
    signOut(req: SignInRequest, options?: SignOutOptions): Promise<void>;
    /**
     * Returns when and how the request's user signed in. It returns `undefined` if nobody is signed
     * in, or if the user came with a `BearerStrategy` token.
     */
    loginOf(req: SignInRequest): Login | undefined;
    /**
     * Returns the user who has passed the first step in this browser and must still give a second
     * factor, or `undefined`.
     */
    pendingUserOf(req: SignInRequest): Promise<User | undefined>;
    /**
     * Gives the usual answer to this request's failure: a redirect, a plain page or JSON. It throws
     * if `failureOf(req)` is `undefined`. On Fastify, pass the reply as `res`.
     */
    sendFailure(req: SignInRequest, res?: unknown): void;
}
/**
 * Sets up one Passport instance, and returns it with the methods of `SignIn` added. It keeps only
 * the user's ID in the session, registers the `signed-in` guard, and shows each failure to the
 * visitor. Its options apply to every strategy on the instance. Call it before you make any route.
 *
 * It takes the `passport` export, a `new Passport()`, an isolated one, koa-passport or
 * @fastify/passport. It throws if the instance has serializers or is set up already.
 */
export declare function setUpSignIn<Instance extends object, User extends object = Express.User, Id extends UserId = any>(instance: Instance, options: SignInOptions<User, Id>): SignIn<User> & Instance;

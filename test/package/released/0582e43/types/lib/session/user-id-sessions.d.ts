import { type SignInRequest } from '../hosts/index.js';
import type { UserId } from '../users.js';
import { Logins, type UserIdSessionsOptions } from './logins.js';
/** Serializers that keep only the user's ID in `session.passport`. */
export interface UserIdSessions<User, Id extends UserId> {
    /** For `passport.serializeUser`. */
    serialize: (req: SignInRequest, user: Express.User, done: (error: unknown, id?: Id) => void) => void;
    /** For `passport.deserializeUser`. */
    deserialize: (req: SignInRequest, id: unknown, done: (error: unknown, user?: Express.User | false) => void) => void;
    /** For @fastify/passport's `registerUserSerializer` and `registerUserDeserializer`. */
    fastify: {
        serialize: (user: User, request: SignInRequest) => Promise<Id>;
        deserialize: (id: unknown, request: SignInRequest) => Promise<User | false>;
    };
}
/**
 * Makes Passport's two serializers from a function that finds a user by ID. `setUpSignIn` does this
 * for you.
 */
export declare function userIdSessions<User extends object = Express.User, Id extends UserId = any>(options: UserIdSessionsOptions<User, Id>): UserIdSessions<User, Id>;
export declare function serializersFor(logins: Logins): UserIdSessions<object, UserId>;

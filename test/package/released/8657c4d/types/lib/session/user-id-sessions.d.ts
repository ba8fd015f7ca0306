import { type SignInRequest } from '../passport/request.js';
import { type Awaitable } from '../values.js';
/** A user's ID. It keeps its type in sessions and tokens. */
export type UserId = string | number;
/** The options of `userIdSessions`. */
export interface UserIdSessionsOptions<User, Id extends UserId> {
    /** The user with this ID, or nothing, which signs the session out. */
    findUser: (id: Id) => Awaitable<User | false | null | undefined>;
    /** Default: `user.id`. */
    idOf?: ((user: User) => Id) | undefined;
    /** A value, such as the password hash or a counter, whose change ends all the user's sessions. */
    stampOf?: ((user: User) => unknown) | undefined;
}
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
export declare function isUserId(value: unknown): value is UserId;
/** Makes Passport's two serializers from a way to find a user by ID. */
export declare function userIdSessions<User extends object = Express.User, Id extends UserId = any>(options: UserIdSessionsOptions<User, Id>): UserIdSessions<User, Id>;

import { RequestSlot, type LoginCall, type SignInRequest } from '../hosts/index.js';
import { type LoginRecord } from '../session/login-record.js';
import { type UserId } from '../users.js';
import type { SetUp } from './set-up.js';
/** The user whom a session or a token identified in this request. */
interface Recognition {
    user: object;
    /** The route asked for the token to become a login. */
    mayLogIn: boolean;
}
export declare class LoginHooks {
    private readonly setUp;
    readonly recognised: RequestSlot<Recognition>;
    constructor(setUp: SetUp);
    /**
     * Checks that the user may sign in. It returns no promise if there is nothing to check, so that
     * `req.login` can stay synchronous.
     */
    admit(req: SignInRequest, user: object, { session, byOtherPassport }: LoginCall, skipSecondFactor?: boolean): Promise<unknown> | undefined;
    /** The record of the session's login, if that is this user's. The new login keeps its time. */
    earlierRecordOf(req: SignInRequest, id: UserId | undefined): LoginRecord | undefined;
    logIn(req: SignInRequest, user: object, proceed: () => Promise<unknown>): Promise<void>;
    logOut(req: SignInRequest, proceed: () => Promise<unknown>): Promise<void>;
    /**
     * Removes our session keys. Passport's logout would leave them under `keepSessionInfo`, or with
     * session middleware that keeps its data.
     */
    tidyBeforeLogOut(req: SignInRequest): void;
    /** Tells `onEvent` of the request's sign-in, once. */
    announce(req: SignInRequest): void;
    /** Tells `onEvent` why a request was refused, or what broke. */
    report(req: SignInRequest, error: Error, strategy?: string): void;
    /**
     * Chooses what to keep when the login regenerates the session. Returns the record's `remember`.
     */
    private prepareSession;
}
export {};

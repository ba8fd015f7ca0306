import { type SignInRequest } from '../passport/request.js';
/** The options of `signOut`. */
export interface SignOutOptions {
    /** Also ends the login of every isolated Passport. */
    all?: boolean | undefined;
}
/**
 * Ends the stored login and its pending attempts, and renews the session. It is harmless when
 * repeated. On Koa, give it the context.
 */
export declare function signOut(req: SignInRequest, options?: SignOutOptions): Promise<void>;

import { RequestSlot, type SignInRequest } from '../hosts/index.js';
import type { LoginHooks } from './login-hooks.js';
/** The options of `signOut`. */
export interface SignOutOptions {
    /**
     * Ends the logins of all Passports in the session, including isolated ones. Use it in place of
     * two sign-outs, which can undo each other if they run at the same instant. Default: false.
     */
    all?: boolean | undefined;
}
/** The hooks of the app's own Passport, if it uses `setUpSignIn` and has seen this request. */
export declare const hostHooks: RequestSlot<LoginHooks>;
/**
 * Ends the login and any sign-in that is under way, and gives the browser a new session. It is
 * harmless to call it twice. On Koa, give it the context.
 */
export declare function signOut(req: SignInRequest, options?: SignOutOptions): Promise<void>;
export declare function signOutWith(hooks: LoginHooks | undefined, req: SignInRequest, options: SignOutOptions): Promise<void>;

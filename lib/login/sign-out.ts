import { checkOptions, flag, optional } from '../core/options.js';
import { instanceOf, RequestSlot, type SignInRequest } from '../hosts/index.js';
import { endLogin } from '../session/end-login.js';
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
export const mainPassportHooks = new RequestSlot<LoginHooks>();

/**
 * Ends the login and any sign-in that is under way, and gives the browser a new session. It is
 * harmless to call it twice. On Koa, give it the context.
 */
export function signOut(req: SignInRequest, options: SignOutOptions = {}): Promise<void> {
  return signOutWith(instanceOf(req) ? undefined : mainPassportHooks.get(req), req, options);
}

export async function signOutWith(
  hooks: LoginHooks | undefined,
  req: SignInRequest,
  options: SignOutOptions,
): Promise<void> {
  const { all } = checkOptions<SignOutOptions>('signOut', options, { all: optional(flag) });
  const end = (): Promise<void> => endLogin(req, all);
  await (hooks ? hooks.logOut(req, end) : end());
}

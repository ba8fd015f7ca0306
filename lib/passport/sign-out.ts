import { instanceOf, RequestSlot, type SignInRequest } from '../hosts/index.js';
import { checkOptions, flag, optional } from '../options.js';
import { endLogin } from '../session/end-login.js';
import type { LoginHooks } from './login-hooks.js';

/** The options of `signOut`. */
export interface SignOutOptions {
  /** Also ends the login of every isolated Passport. Default: false. */
  all?: boolean | undefined;
}

/** The hooks of the app's own Passport, if it is set up and has met the request. */
export const hostHooks = new RequestSlot<LoginHooks>();

/**
 * Ends the stored login and its pending sign-ins, and renews the session. It is harmless when
 * repeated. On Koa, give it the context.
 */
export function signOut(req: SignInRequest, options: SignOutOptions = {}): Promise<void> {
  return signOutWith(instanceOf(req) ? undefined : hostHooks.get(req), req, options);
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

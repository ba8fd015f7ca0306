// What has to be done between a strategy's success and Passport's handling of it.
import {
  beforePassportLogin,
  findSession,
  requireSession,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import type { AllRouteOptions, RouteOptions } from '../http/route-options.js';
import { carryNewMessages, carryThroughLogin } from '../session/carry.js';
import { keepWhenRegenerated } from '../session/regenerate.js';
import { pathOnSite, safeReturnPath } from '../session/return-path.js';
import type { Outcome } from './outcome.js';

export function afterLink(options: RouteOptions, returnTo: string | undefined): Outcome {
  const url = returnTo ?? options.successReturnToOrRedirect ?? options.successRedirect ?? '/';
  return (actions) => actions.redirect(url);
}

/** Without `session: false`, Passport would make a session login that outlives the token. */
export function keepTokenOutOfSession(req: SignInRequest, options: RouteOptions): void {
  if (options.session !== false) beforePassportLogin(req, options, () => ({ session: false }));
}

/** Prepares the session for the login that Passport performs next. */
export function prepareForLogin(
  req: SignInRequest,
  options: AllRouteOptions,
  returnTo: string | undefined,
  origins?: readonly string[],
): void {
  if (findSession(req)) {
    if (offerReturnPath(req, options, returnTo, origins)) {
      keepWhenRegenerated(req, { keep: (key) => key === 'returnTo' });
    }
    if (options.successMessage || options.successFlash) carryNewMessages(req);
    carryThroughLogin(req);
  } else if (options.session !== false) {
    // Demand a session only if Passport goes on to log in. A custom callback may not need one.
    beforePassportLogin(req, options, () => {
      requireSession(req);
      return options;
    });
  }
}

/**
 * Puts a checked path in `session.returnTo`. Passport follows that value without checking it, and
 * other middleware may have set it.
 */
export function offerReturnPath(
  req: SignInRequest,
  options: AllRouteOptions,
  returnTo: string | undefined,
  origins?: readonly string[],
): boolean {
  const session = findSession(req);
  if (!session || !options.successReturnToOrRedirect || options.assignProperty) return false;
  const stored = pathOnSite(req, session.returnTo) ?? safeReturnPath(session.returnTo, origins);
  write(session, 'returnTo', safeReturnPath(returnTo, origins) ?? stored);
  return true;
}

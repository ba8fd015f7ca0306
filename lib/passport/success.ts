import { compact } from '../core/values.js';
import type { Verified } from '../core/verify.js';
import {
  beforePassportLogin,
  currentUser,
  findSession,
  requireSession,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import type { AllRouteOptions, RouteOptions, SignInInfo } from '../http/route-options.js';
import { looseIdOf } from '../login/gate.js';
import { carryNewMessages, carryThroughLogin } from '../session/carry.js';
import { keepWhenRegenerated } from '../session/regenerate.js';
import { localPath, pathOnSite } from '../session/return-path.js';
import { routes, type Proof } from './context.js';
import type { Outcome } from './outcome.js';

/** Succeeds, and prepares the session for the login that Passport performs next. */
export function success(
  req: SignInRequest,
  options: AllRouteOptions,
  { user, info }: Verified,
  { returnTo, state, ...proof }: SignInInfo & Omit<Proof, 'user'> = {},
): Outcome {
  const route = routes.get(req);
  // Under `setUpSignIn`, the session is prepared later, once the user has passed its checks.
  if (route) route.proof = { ...proof, user };
  else prepareForLogin(req, options, returnTo);
  return (actions) => actions.success(user, { ...info, ...compact({ returnTo, state }) });
}

/** Ends a link on a route that signs people in. `success` would log in, and a link must not. */
export function linked(
  req: SignInRequest,
  options: RouteOptions,
  returnTo: string | undefined,
): Outcome {
  const route = routes.get(req);
  const userId = route && looseIdOf(route.setUp, currentUser(req)!);
  route?.setUp.emit('linked', req, { strategy: route.name, userId });
  const url = returnTo ?? options.successReturnToOrRedirect ?? options.successRedirect ?? '/';
  return (actions) => actions.redirect(url);
}

export function prepareForLogin(
  req: SignInRequest,
  options: AllRouteOptions,
  returnTo: string | undefined,
): void {
  if (findSession(req)) {
    if (offerReturnPath(req, options, returnTo)) {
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
): boolean {
  const session = findSession(req);
  if (!session || !options.successReturnToOrRedirect || options.assignProperty) return false;
  write(session, 'returnTo', localPath(returnTo) ?? pathOnSite(req, session.returnTo));
  return true;
}

import { isIsolatedKey, sessionKeysOf } from '../session/keys.js';
import { carryThroughRenewal } from '../session/renewal.js';
import { localPath } from '../session/return-path.js';
import { findSession, requireSession, write } from '../session/session.js';
import { compact } from '../values.js';
import type { SignInRequest } from './request.js';
import type { RouteOptions, SignInInfo } from './route-options.js';
import type { Outcome } from './strategy.js';
import type { Verified } from '../verify.js';

type LogIn = (user: unknown, options: unknown, ...rest: unknown[]) => unknown;

/** Succeeds, with the session made ready for the login that the host performs next. */
export function success(
  req: SignInRequest,
  options: RouteOptions,
  { user, info }: Verified,
  { returnTo, state }: SignInInfo = {},
): Outcome {
  const session = findSession(req);
  if (session) {
    const { attempts } = sessionKeysOf(req);
    const redirects = Boolean(options.successReturnToOrRedirect) && !options.assignProperty;
    // Passport follows session.returnTo unchecked, and other middleware may have set it.
    if (redirects) write(session, 'returnTo', returnTo ?? localPath(session.returnTo));
    carryThroughRenewal(
      req,
      (key) => key === attempts || (redirects && key === 'returnTo') || isIsolatedKey(key),
    );
  } else if (options.session !== false) {
    // Only then is it certain that a session is needed: a custom callback may want none.
    beforeHostLogin(req, options, () => {
      requireSession(req);
      return options;
    });
  }
  return (host) => host.success(user, { ...info, ...compact({ returnTo, state }) });
}

/**
 * Runs `step` if the host itself goes on to log the user in, and logs in with the options that it
 * gives. The host's call is known by the route's options, so the app's own calls are left alone.
 */
export function beforeHostLogin(
  req: SignInRequest & { logIn?: LogIn },
  route: RouteOptions,
  step: () => RouteOptions,
): void {
  const { logIn } = req;
  if (!logIn) return;
  req.logIn = (user, options, ...rest) =>
    logIn.call(req, user, options === route ? step() : options, ...rest);
}

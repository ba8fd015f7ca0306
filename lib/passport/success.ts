import {
  beforeHostLogin,
  findSession,
  requireSession,
  sessionKeysOf,
  write,
  type SignInRequest,
} from '../hosts/index.js';
import { isIsolatedKey } from '../session-keys.js';
import { carryThroughRenewal } from '../session/renewal.js';
import { localPath } from '../session/return-path.js';
import { compact } from '../values.js';
import type { Verified } from '../verify.js';
import type { RouteOptions, SignInInfo } from './route-options.js';
import type { Outcome } from './strategy.js';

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

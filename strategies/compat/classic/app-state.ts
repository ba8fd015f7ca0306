// The provider sees only a random state. The app's own state is stored with the sign-in under way,
// and put back at the callback.
import { misconfigured } from '../../../lib/core/errors.js';
import { fieldsOf, textOf } from '../../../lib/core/values.js';
import type { SignInRequest } from '../../../lib/hosts/index.js';
import type { Route } from './options.js';

/** Replaces the random `req.query.state` with the app's own, or removes it if the app had none. */
export function putInQuery(req: SignInRequest, state: string | undefined): void {
  const query = fieldsOf(req.query);
  if (state) query.state = state;
  else delete query.state;
  // Express 5 parses the query anew at each read.
  if (req.query !== query) {
    Object.defineProperty(req, 'query', { value: query, configurable: true, writable: true });
  }
}

/**
 * Throws if the app mistook the random state for its own, and built its success redirect from it.
 */
export function checkNotReadEarly(owner: string, route: Route, random: string): void {
  const landing = textOf(route.successReturnToOrRedirect ?? route.successRedirect);
  if (!landing?.includes(random)) return;
  throw misconfigured(
    `${owner}: this route read req.query.state before passport.authenticate, where it is still ` +
      "the library's random value. Read strategy.stateOf(req) there in its place.",
  );
}

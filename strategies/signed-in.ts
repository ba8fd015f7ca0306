import { checkOptions, optional, text } from '../lib/options.js';
import { Guard } from '../lib/passport/guard.js';
import { pathOrURL } from '../lib/passport/pages.js';

/** The options of `SignedInStrategy`. */
export interface SignedInOptions {
  /** Where a browser is sent to sign in. Without it, browsers get 401 too. */
  loginURL?: string | undefined;
  /** Replaces the name `signed-in`. */
  name?: string | undefined;
}

/**
 * Makes `passport.authenticate('signed-in')` a guard. It never renews or writes the session.
 * `setUpSignIn` registers it for you.
 *
 * Beware: on an instance that is not set up, a route's custom callback is not called for a user who
 * is signed in, so a check in that callback never runs. Use `setUpSignIn`, or give the route
 * `session: false`.
 */
export class SignedInStrategy extends Guard {
  constructor(options: SignedInOptions = {}) {
    const { name, loginURL } = checkOptions<SignedInOptions>('SignedInStrategy', options, {
      loginURL: optional(pathOrURL),
      name: optional(text),
    });
    super(name ?? 'signed-in', loginURL);
  }
}
